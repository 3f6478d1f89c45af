//! Chooses a job's device, and its plan there.

use super::Engine;
use super::plans::Question;
use crate::memory::{self, Pool, SURELY_AVAILABLE};
use crate::plan::Plan;
use crate::plan::place::{Limits, Place};
use crate::plan::verdict::Reason;
use crate::progress::Callback;
use crate::{Device, Error, Result, Stats};

impl Engine {
    pub(super) fn cpu_limits(&self) -> Limits {
        Limits {
            memory: self.shared.options.memory.unwrap_or(u64::MAX),
            threads: self.shared.cpu.threads.count,
            gpu: None,
        }
    }

    /// The plan within the engine's own limits.
    pub(super) fn choose(
        &self,
        question: Question,
        progress: Option<&Callback>,
        stats: &mut Stats,
    ) -> Result<Plan> {
        let (state, limits) = (self.state(), self.cpu_limits());
        if self.shared.options.device == Device::Gpu {
            if state.gpu.get().is_none() {
                // A malformed job is refused whether or not there is a GPU.
                question.request()?;
            }
            let gpu = Some(self.open_gpu(true, stats)?.limits());
            return Ok(self.by_first_estimates(
                state.plans.plan(question, Limits { gpu, ..limits }, progress)?,
                Reason::Asked,
            ));
        }
        let on_cpu = state.plans.plan(question, limits, progress)?;
        Ok(match self.shared.options.device {
            Device::Auto => self.weigh_devices(on_cpu, stats),
            _ => self.by_first_estimates(on_cpu, Reason::Asked),
        })
    }

    /// The plan, or a smaller one if the machine cannot give what it lacks: its tables that are not made yet, and
    /// `array_bytes` for scratch and results.
    pub(super) fn fit_to_machine(&self, plan: Plan, array_bytes: u64, pool: &Pool) -> Result<Plan> {
        let unmade = plan.details.tables.iter().filter(|table| !table.is_made());
        let needed =
            array_bytes + plan.details.scratch_padding + unmade.map(|table| table.bytes()).sum::<u64>();
        let kept = if needed > SURELY_AVAILABLE { pool.kept_bytes() } else { 0 };
        let Some(available) = (needed > SURELY_AVAILABLE + kept).then(memory::available).flatten() else {
            return Ok(plan);
        };
        let within = |room: u64| match needed.checked_sub(room + kept) {
            None | Some(0) => Ok(plan.clone()),
            Some(excess) => self.shrink(&plan, plan.memory().saturating_sub(excess)),
        };
        // Streaming leaves half to the page cache if it can, since that does its reading ahead and writing behind.
        let generous = (plan.details.place == Place::Files).then(|| within(available / 2).ok()).flatten();
        generous.map_or_else(|| within(available / 16 * 15), Ok)
    }

    pub(super) fn shrink(&self, plan: &Plan, memory: u64) -> Result<Plan> {
        let (plans, limits) = (&self.state().plans, Limits { memory, ..plan.details.limits });
        match plans.replan(plan, limits) {
            Err(Error::TooLarge(_)) if limits.gpu.is_some() && self.shared.options.device == Device::Auto => {
                let on_cpu = plans.replan(plan, Limits { gpu: None, ..limits })?;
                Ok(self.by_first_estimates(on_cpu, Reason::DoesNotFit))
            }
            planned => Ok(planned?.with_verdict(plan.verdict)),
        }
    }
}
