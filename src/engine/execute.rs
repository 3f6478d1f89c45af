//! Runs a job on arrays in RAM or in files, until one plan has finished.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::Engine;
use crate::blocking::block_on;
use crate::memory::Pool;
use crate::plan::Plan;
use crate::plan::verdict::Reason;
use crate::progress::{Callback, Meter};
use crate::schedule::{Recovery, Scheduler, Stop};
use crate::{Device, Error, Result, Stats};

/// All that belongs to one call rather than to its plan.
pub struct Execution<'a> {
    pub engine: &'a Engine,
    pub pool: &'a Pool,
    pub progress: Option<&'a Callback<'a>>,
    pub stats: &'a mut Stats,
}

impl<'a> Execution<'a> {
    /// With the engine's own scratch and callback.
    pub fn new(engine: &'a Engine, stats: &'a mut Stats) -> Self {
        Self { engine, pool: &engine.state().scratch, progress: engine.progress(), stats }
    }

    pub fn reborrow(&mut self) -> Execution<'_> {
        Execution { stats: self.stats, ..*self }
    }

    /// A meter for work that comes before the call's next run and has no progress to report, such as planning.
    pub fn meter(&self) -> Meter<'a> {
        Meter::uncounted(self.progress)
    }

    /// Does one of several equal parts of a call, whose progress goes on from the part before.
    pub fn part<T>(
        &mut self,
        index: usize,
        parts: usize,
        work: impl FnOnce(Execution) -> Result<T>,
    ) -> Result<T> {
        // A run ignores the answer to its last report, but here more parts may follow.
        let is_stopped = AtomicBool::new(false);
        let scaled = self.progress.map(|report| {
            let is_stopped = &is_stopped;
            move |done: f64| {
                let answer = report((index as f64 + done) / parts as f64);
                is_stopped.fetch_or(answer.is_break() && index + 1 < parts, Relaxed);
                answer
            }
        });
        let progress = scaled.as_ref().map(|scaled| scaled as &Callback);
        let result = work(Execution { progress, ..self.reborrow() })?;
        if is_stopped.load(Relaxed) { Err(Error::Cancelled) } else { Ok(result) }
    }

    /// Calls `attempt` with the plan, and again with a new one whenever the GPU's limits change before it has begun.
    pub fn until_finished<T>(
        &mut self,
        mut plan: Plan,
        mut attempt: impl FnMut(&Plan, &mut Scheduler) -> Result<T, Stop>,
    ) -> Result<T> {
        let (engine, options) = (self.engine, &self.engine.shared.options);
        let warn = |message: &str| options.warn(message);
        let falls_back = options.device == Device::Auto;
        let mut recovery = Recovery { limits: plan.details.limits, falls_back, warn: &warn };
        let meter = Meter::new(self.progress, plan.details.totals.work);
        let gpu = engine.state().gpu.get();
        plan.make_tables(&meter)?;
        let stopwatch = Stopwatch::start(&plan, self.stats);
        let result = loop {
            let mut scheduler = Scheduler {
                cpu: &engine.shared.cpu,
                gpu,
                meter: &meter,
                stats: self.stats,
                recovery: &mut recovery,
                resumes: false,
                started: false,
            };
            match block_on(scheduler.probe(&plan.details.route)).and_then(|()| attempt(&plan, &mut scheduler))
            {
                Ok(result) => break Ok(result),
                Err(Stop::Error(error)) => break Err(error),
                Err(Stop::Replan) => match replan(engine, &plan, &mut recovery, &meter) {
                    Ok(next) => plan = next,
                    Err(error) => break Err(error),
                },
            }
        };
        self.stats.device = if recovery.limits.gpu.is_some() { Device::Gpu } else { Device::Cpu };
        if let (Ok(_), Some(stopwatch)) = (&result, stopwatch) {
            // Any recovery is part of what choosing that device cost.
            engine.learn(&stopwatch.plan, stopwatch.seconds(self.stats));
        }
        result.inspect(|_| meter.finish())
    }
}

/// Times a job without its set-up.
struct Stopwatch {
    /// The plan that the job began with.
    plan: Plan,
    start: Instant,
    setup_before: f64,
}

impl Stopwatch {
    /// `None` for a job whose time would change no choice.
    fn start(plan: &Plan, stats: &Stats) -> Option<Self> {
        let is_weighed =
            plan.verdict.is_some_and(|it| !matches!(it.reason, Reason::Asked | Reason::TooShort));
        is_weighed.then(|| Self {
            plan: plan.clone(),
            start: Instant::now(),
            setup_before: stats.setup_seconds,
        })
    }

    fn seconds(&self, stats: &Stats) -> f64 {
        (self.start.elapsed().as_secs_f64() - (stats.setup_seconds - self.setup_before)).max(0.0)
    }
}

fn replan(engine: &Engine, plan: &Plan, recovery: &mut Recovery, meter: &Meter) -> Result<Plan> {
    let plans = &engine.state().plans;
    let next = match plans.replan(plan, recovery.limits) {
        Err(Error::TooLarge(_)) if recovery.limits.gpu.is_some() => {
            recovery.give_up("it ran out of memory")?;
            plans.replan(plan, recovery.limits)
        }
        planned => planned,
    }?;
    next.make_tables(meter)?;
    Ok(next)
}
