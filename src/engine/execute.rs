//! The one path of every job: from the job to its method, and through each of the method's runs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use web_time::Instant;

use super::Engine;
use crate::algebra::NumberType;
use crate::exact::{ExactJob, SemiringJob, Storage};
use crate::memory::Pool;
use crate::plan::Plan;
use crate::plan::method::{Method, Run, Runs};
use crate::plan::place::Place;
use crate::plan::verdict::Reason;
use crate::progress::{Callback, Meter};
use crate::schedule::{Recovery, Scheduler, Stop};
use crate::{Device, Error, Job, Result, Stats};

/// The inputs of a call and the place for its result: in RAM, in files or on the GPU.
pub trait Arrays {
    /// Whether a copy in another type needs no transfer.
    const ARE_IN_RAM: bool = false;

    /// The type of the inputs' entries.
    fn number(&self) -> NumberType;

    /// Whether the inputs or the result are integers of any size, and not of that type.
    fn are_of_any_size(&self) -> bool {
        false
    }

    /// Plans one run from the inputs to the result, and [follows](Execution::follow) that plan.
    async fn run(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<()>;

    /// Checks the inputs of a job on integers, and bounds its answer.
    async fn survey(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<(ExactJob, Storage)>;

    /// Refuses to hold the answer's residues under this many primes.
    fn admit(&mut self, engine: &Engine, exact: &ExactJob, primes: u64) -> Result<()>;

    /// Carries out a method that is not direct. Its runs leave their results apart, and those are then joined.
    async fn run_apart(
        &mut self,
        execution: &mut Execution<'_>,
        exact: &ExactJob,
        method: &Method,
    ) -> Result<()>;

    /// Checks the inputs of a job in another semiring, and bounds its integers.
    async fn survey_in_semiring(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<SemiringJob>;

    /// Runs such a job on copies in another type, and checks that its result fits their own.
    async fn run_converted(
        &mut self,
        execution: &mut Execution<'_>,
        job: &SemiringJob,
        other: NumberType,
    ) -> Result<()>;
}

/// All that belongs to one call rather than to its plans.
pub struct Execution<'a> {
    pub engine: &'a Engine,
    pub pool: &'a Pool,
    pub progress: Option<&'a Callback<'a>>,
    pub stats: &'a mut Stats,
    /// For a job on integers, once it has been chosen.
    pub method: Option<&'a Method>,
}

impl<'a> Execution<'a> {
    /// With the engine's own scratch and callback.
    pub fn new(engine: &'a Engine, stats: &'a mut Stats) -> Self {
        Self { engine, pool: &engine.state().scratch, progress: engine.progress(), stats, method: None }
    }

    pub fn reborrow(&mut self) -> Execution<'_> {
        Execution { stats: self.stats, ..*self }
    }

    /// A meter for work that has no progress to report, such as planning.
    pub fn meter(&self) -> Meter<'a> {
        Meter::uncounted(self.progress)
    }

    /// Runs any job on any arrays.
    pub async fn execute(&mut self, job: &Job, arrays: &mut impl Arrays) -> Result<()> {
        if job.is_in_semiring() {
            return Box::pin(self.in_semiring(job, arrays)).await;
        }
        if !job.is_on_integers(arrays.number()) && !arrays.are_of_any_size() {
            return arrays.run(self, &Run::of(job, arrays.number())).await;
        }
        let (exact, storage) = arrays.survey(self, job).await?;
        let method =
            exact.method(storage, |primes| arrays.admit(self.engine, &exact, primes), &self.meter())?;
        let execution = &mut Execution { method: Some(&method), ..self.reborrow() };
        match &method.runs {
            Runs::Direct(run) => arrays.run(execution, run).await,
            Runs::InCopies(_) | Runs::UnderPrimes(_) | Runs::ByLimbs(_) => {
                Box::pin(arrays.run_apart(execution, &exact, &method)).await
            }
        }
    }

    async fn in_semiring<A: Arrays>(&mut self, job: &Job, arrays: &mut A) -> Result<()> {
        let surveyed = arrays.survey_in_semiring(self, job).await?;
        if A::ARE_IN_RAM && surveyed.is_faster_in_i32() {
            match arrays.run_converted(self, &surveyed, NumberType::I32).await {
                // The job may still fit without the copies.
                Err(Error::TooLarge(_)) => {}
                outcome => return outcome,
            }
        }
        match surveyed.wider_type() {
            None => arrays.run(self, &Run::of(job, arrays.number())).await,
            Some(wide) => arrays.run_converted(self, &surveyed, wide).await,
        }
    }

    /// Calls `each` with the run under each prime, and with the prime's place in the list.
    pub async fn under_primes(
        &mut self,
        job: &Job,
        primes: &[u64],
        mut each: impl AsyncFnMut(&mut Execution<'_>, &Run<'_>, usize) -> Result<()>,
    ) -> Result<()> {
        for (place, &prime) in primes.iter().enumerate() {
            let run = Run::under_prime(job, prime);
            self.part(place, primes.len(), async |part| each(part, &run, place).await).await?;
        }
        Ok(())
    }

    /// Makes the answer of the runs' results. After primes or limbs that may take long, so it can be cancelled.
    pub async fn join(&mut self, method: &Method, join: impl FnOnce(&Meter) -> Result<()>) -> Result<()> {
        let Some(parts) = method.runs.parts_before_joining() else { return join(&Meter::silent()) };
        let last_part = async |part: &mut Execution<'_>| {
            let meter = part.meter();
            join(&meter).inspect(|()| meter.finish())
        };
        self.part(parts, parts, last_part).await
    }

    /// Does one of the equal parts of a call's progress, which are numbered from 0 to `last`.
    pub async fn part(
        &mut self,
        index: usize,
        last: usize,
        work: impl AsyncFnOnce(&mut Execution<'_>) -> Result<()>,
    ) -> Result<()> {
        // A run ignores the answer to its final report, but here more parts may follow.
        let is_stopped = &AtomicBool::new(false);
        let scaled = self.progress.map(|report| {
            move |done: f64| {
                let answer = report((index as f64 + done) / (last + 1) as f64);
                is_stopped.fetch_or(answer.is_break() && index < last, Relaxed);
                answer
            }
        });
        let progress = scaled.as_ref().map(|scaled| scaled as &Callback);
        work(&mut Execution { progress, ..self.reborrow() }).await?;
        if is_stopped.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Calls `attempt` with the plan, and again with a new one whenever the GPU's limits change before it has begun.
    pub async fn follow<T>(
        &mut self,
        first: &Plan,
        mut attempt: impl AsyncFnMut(&Plan, &mut Scheduler<'_, '_>) -> Result<T, Stop>,
    ) -> Result<T> {
        let (engine, options) = (self.engine, &self.engine.shared.options);
        if let Some(callback) = &options.on_plan {
            callback(&Plan { method: self.method.cloned().map(Arc::new), ..first.clone() });
        }
        let warn = |message: &str| options.warn(message);
        let falls_back = options.device == Device::Auto && first.details.place != Place::Gpu;
        let mut recovery = Recovery { limits: first.details.limits, falls_back, warn: &warn };
        let meter = Meter::new(self.progress, first.details.totals.work);
        first.make_tables(&meter)?;
        // The time of any other job would change no choice of device.
        let is_weighed =
            first.verdict.is_some_and(|it| !matches!(it.reason, Reason::Asked | Reason::TooShort));
        let (start, setup_before) = (is_weighed.then(Instant::now), self.stats.setup_seconds);
        let mut replanned = None;
        let result = loop {
            let plan = replanned.as_ref().unwrap_or(first);
            let mut scheduler = Scheduler {
                cpu: &engine.shared.cpu,
                gpu: engine.state().gpu.get(),
                pool: self.pool,
                meter: &meter,
                stats: self.stats,
                recovery: &mut recovery,
                resumes: false,
                started: false,
            };
            let uses_gpu = plan.details.limits.gpu.is_some();
            let probed = if uses_gpu { scheduler.probe(&plan.details.route).await } else { Ok(()) };
            let outcome = match probed {
                Ok(()) => attempt(plan, &mut scheduler).await,
                Err(stop) => Err(stop),
            };
            match outcome {
                Ok(result) => break Ok(result),
                Err(Stop::Error(error)) => break Err(error),
                Err(Stop::Replan) => match engine.recover(plan, &mut recovery, &meter) {
                    Ok(next) => replanned = Some(next),
                    Err(error) => break Err(error),
                },
            }
        };
        self.stats.device = if recovery.limits.gpu.is_some() { Device::Gpu } else { Device::Cpu };
        if let (Ok(_), Some(start)) = (&result, start) {
            // Any recovery is part of what choosing that device cost, but set-up is not.
            let setup_seconds = self.stats.setup_seconds - setup_before;
            engine.learn(first, (start.elapsed().as_secs_f64() - setup_seconds).max(0.0));
        }
        result.inspect(|_| meter.finish())
    }
}
