//! Chooses a job's device, and its plan there.

use super::Engine;
use super::execute::Execution;
use super::plans::Question;
use crate::algebra::NumberType;
use crate::exact::{ExactJob, likely_run};
use crate::memory::{self, Bytes, Pool, SURELY_AVAILABLE};
use crate::plan::Plan;
use crate::plan::method::{Method, too_large};
use crate::plan::place::{GpuLimits, Limits, Place};
use crate::plan::request::Request;
use crate::plan::verdict::Reason;
use crate::progress::{Callback, Meter};
use crate::schedule::Recovery;
use crate::setting::Setting;
use crate::{Device, Error, Job, Result, Stats};

impl Execution<'_> {
    /// The plan of one run, within the memory that the rest of its call leaves.
    #[inline(always)]
    pub fn plan(&mut self, question: Question) -> Result<Plan> {
        let plan = self.engine.choose(question, self.progress, self.stats)?;
        let (Some(method), Some(limit)) = (self.method, self.engine.shared.options.memory) else {
            return Ok(plan);
        };
        self.engine.leave_room(plan, method, limit)
    }
}

impl Engine {
    /// The plan, or a smaller one that fits the limit beside what the other runs of a job on integers hold.
    fn leave_room(&self, plan: Plan, method: &Method, limit: u64) -> Result<Plan> {
        let needed = method.bytes_beside + plan.memory();
        if needed <= limit {
            return Ok(plan);
        }
        self.shrink(&plan, limit.saturating_sub(method.bytes_beside)).map_err(|_| {
            let (needed, limit) = (Bytes(needed), Setting::Memory);
            let why = format_args!("which need {needed} of memory, and so more than {limit} allows");
            too_large(&plan.details.request, method.bits, why)
        })
    }

    pub(super) fn cpu_limits(&self) -> Limits {
        Limits {
            memory: self.shared.options.memory.unwrap_or(u64::MAX),
            threads: self.shared.cpu.threads.count,
            gpu: None,
        }
    }

    /// The plan for any values in inputs of these lengths. A subset sum is planned for the largest counts.
    pub(super) fn likely_plan(
        &self,
        job: &Job,
        number: NumberType,
        lens: &[u64],
        place: Place,
        stats: &mut Stats,
    ) -> Result<Plan> {
        let (run, count_bits) =
            (likely_run(job, number, lens)?, if job.takes_counts() { u64::BITS } else { 0 });
        self.choose(
            Question { job: &run.job, lens, number: run.number, count_bits, place },
            self.progress(),
            stats,
        )
    }

    /// The plan on the device that the options call for, within the engine's own limits.
    #[inline]
    fn choose(&self, question: Question, progress: Option<&Callback>, stats: &mut Stats) -> Result<Plan> {
        let (state, device, mut limits) = (self.state(), self.shared.options.device, self.cpu_limits());
        if device == Device::Gpu {
            if state.gpu.get().is_none() {
                // A malformed job is refused whether or not there is a GPU.
                question.request()?;
            }
            limits.gpu = Some(self.open_gpu(true, stats)?.limits());
        }
        let mut plan = state.plans.plan(question, limits, progress)?;
        match device {
            Device::Auto => self.weigh_devices(&mut plan, stats),
            _ => self.give_reason(&mut plan, Reason::Asked),
        }
        Ok(plan)
    }

    /// Work on resident arrays cannot be tiled. If it does not fit the usual budget, it may take all that there is.
    pub(super) fn plan_within(
        &self,
        question: Question,
        limits: Limits,
        progress: Option<&Callback>,
    ) -> Result<Plan> {
        let state = self.state();
        match (state.plans.plan(question, limits, progress), limits.gpu, state.gpu.get()) {
            (Err(Error::TooLarge(_)), Some(usual), Some(gpu)) if question.place == Place::Gpu => {
                let gpu = Some(GpuLimits { budget: gpu.utmost_budget(), ..usual });
                state.plans.plan(question, Limits { gpu, ..limits }, progress)
            }
            (planned, ..) => planned,
        }
    }

    /// The plan for the same job under other limits. It is soon made, since any matrix has been inverted already.
    pub(super) fn replan(&self, plan: &Plan, limits: Limits) -> Result<Plan> {
        let (request, place) = (&plan.details.request, plan.details.place);
        let (&Request { ref job, number, count_bits, .. }, lens) = (request, Vec::from_iter(request.lens()));
        self.plan_within(Question { job, lens: &lens, number, count_bits, place }, limits, None)
    }

    /// The plan to go on with, after a fault has lowered the GPU's limits.
    pub(super) fn recover(&self, plan: &Plan, recovery: &mut Recovery, meter: &Meter) -> Result<Plan> {
        let next = match self.replan(plan, recovery.limits) {
            Err(Error::TooLarge(_)) if recovery.limits.gpu.is_some() => {
                recovery.give_up("it ran out of memory")?;
                self.replan(plan, recovery.limits)
            }
            planned => planned,
        }?;
        next.make_tables(meter).map(|()| next)
    }

    /// Refuses to hold this many bytes of RAM for a job's integers.
    pub(super) fn admit(&self, exact: &ExactJob, bytes: u64) -> Result<()> {
        let free = (bytes > SURELY_AVAILABLE).then(memory::available).flatten();
        match free.into_iter().chain(self.shared.options.memory).min() {
            Some(limit) if bytes > limit => {
                let (needed, limit) = (Bytes(bytes), Bytes(limit));
                Err(exact.too_large(format_args!("which need {needed} of memory, and there is {limit}")))
            }
            _ => Ok(()),
        }
    }

    /// A smaller plan to follow instead, if the machine cannot give what this one lacks: its tables that are not made
    /// yet, and `array_bytes` for scratch and results.
    pub(super) fn fit_to_machine(&self, plan: &Plan, array_bytes: u64, pool: &Pool) -> Result<Option<Plan>> {
        let unmade = plan.details.tables.iter().filter(|table| !table.is_made());
        let needed =
            array_bytes + plan.details.scratch_padding + unmade.map(|table| table.bytes()).sum::<u64>();
        let kept = if needed > SURELY_AVAILABLE { pool.kept_bytes() } else { 0 };
        let Some(available) = (needed > SURELY_AVAILABLE + kept).then(memory::available).flatten() else {
            return Ok(None);
        };
        let within = |room: u64| match needed.checked_sub(room + kept) {
            None | Some(0) => Ok(plan.clone()),
            Some(excess) => self.shrink(plan, plan.memory().saturating_sub(excess)),
        };
        // Streaming leaves half to the page cache if it can, since that does its reading ahead and writing behind.
        let generous = (plan.details.place == Place::Files).then(|| within(available / 2).ok()).flatten();
        generous.map_or_else(|| within(available / 16 * 15), Ok).map(Some)
    }

    fn shrink(&self, plan: &Plan, memory: u64) -> Result<Plan> {
        let limits = Limits { memory, ..plan.details.limits };
        match self.replan(plan, limits) {
            Err(Error::TooLarge(_)) if limits.gpu.is_some() && self.shared.options.device == Device::Auto => {
                let mut on_cpu = self.replan(plan, Limits { gpu: None, ..limits })?;
                self.give_reason(&mut on_cpu, Reason::DoesNotFit);
                Ok(on_cpu)
            }
            planned => Ok(planned?.with_verdict(plan.verdict)),
        }
    }
}
