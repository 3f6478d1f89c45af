//! Chooses a job's device, and runs it until one plan has finished.

use std::time::Instant;

use super::Engine;
use super::device::OpenGpu;
use super::plans::Question;
use crate::plan::Plan;
use crate::plan::cost::GpuLoad;
use crate::plan::planner::Limits;
use crate::progress::Meter;
use crate::schedule::{Recovery, Scheduler, Stop};
use crate::{Device, Error, Result, Stats};

/// A plan, and the GPU that it is for.
pub struct Choice<'a> {
    pub plan: Plan,
    limits: Limits,
    gpu: Option<OpenGpu<'a>>,
}

impl Engine {
    /// Adds a call's time, and whatever else it counts, to the engine's statistics.
    pub(super) fn timed<T>(&self, call: impl FnOnce(&mut Stats) -> Result<T>) -> Result<T> {
        let (start, mut stats) = (Instant::now(), Stats { device: Device::Auto, ..Stats::default() });
        let result = call(&mut stats);
        stats.compute_seconds = (start.elapsed().as_secs_f64() - stats.setup_seconds).max(0.0);
        crate::lock(&self.0.stats).absorb(stats);
        result
    }

    pub(super) fn cpu_limits(&self) -> Limits {
        Limits { memory: self.0.options.memory.unwrap_or(u64::MAX), threads: self.0.cpu.threads, gpu: None }
    }

    pub(super) fn meter(&self, plan: &Plan) -> Meter<'_> {
        Meter::new(self.0.options.on_progress.as_deref(), plan.0.totals.work)
    }

    pub(super) fn choose(&self, question: Question, stats: &mut Stats) -> Result<Choice<'_>> {
        let (options, plans, limits) = (&self.0.options, &self.0.plans, self.cpu_limits());
        if options.device == Device::Gpu {
            // A malformed job is refused whether or not there is a GPU.
            crate::plan::request::Request::new(question.job, question.sizes.width, question.lens, 0)?;
            let gpu = self.open_gpu(true, stats)?;
            let limits = Limits { gpu: Some(gpu.limits(options)), ..limits };
            return Ok(Choice { plan: plans.plan(question, limits)?, limits, gpu: Some(gpu) });
        }
        let on_cpu = Choice { plan: plans.plan(question, limits)?, limits, gpu: None };
        let (work, forced) = (on_cpu.plan.0.totals.work, options.tuning.auto_takes_software);
        let bytes = 4 * question.sizes.width * (question.lens.iter().sum::<u64>() + question.lens[0]);
        let at_best = GpuLoad { work, bytes, dispatches: 1, needs_setup: !self.0.gpu.is_open() };
        if options.device == Device::Auto
            && (forced || at_best.beats_cpu(work, limits.threads))
            && let Ok(gpu) = self.open_gpu(forced, stats)
            && !gpu.has_failed()
            && let limits = (Limits { gpu: Some(gpu.limits(options)), ..limits })
            && let Ok(plan) = plans.plan(question, limits)
        {
            let totals = plan.0.totals;
            let load = GpuLoad {
                work: totals.work,
                bytes: totals.transfer_bytes,
                dispatches: totals.dispatches,
                needs_setup: false,
            };
            if forced || load.beats_cpu(work, limits.threads) {
                return Ok(Choice { plan, limits, gpu: Some(gpu) });
            }
        }
        Ok(on_cpu)
    }

    /// Calls `attempt` with a plan, and again with a new one whenever the GPU's limits change before it has begun.
    pub(super) fn execute<T>(
        &self,
        question: Question,
        stats: &mut Stats,
        mut attempt: impl FnMut(&Plan, &mut Scheduler) -> Result<T, Stop>,
    ) -> Result<T> {
        let Choice { mut plan, limits, mut gpu } = self.choose(question, stats)?;
        let options = &self.0.options;
        let warn = |message: &str| match &options.on_warning {
            Some(callback) => callback(message),
            None => eprintln!("kronvolve: {message}"),
        };
        let mut recovery = Recovery { limits, fallback: (options.device == Device::Auto).then_some(&warn) };
        let meter = self.meter(&plan);
        let result = loop {
            let (cpu, gpu) = (&self.0.cpu, gpu.as_mut().map(OpenGpu::offload));
            let mut scheduler = Scheduler {
                cpu,
                gpu,
                meter: &meter,
                recovery: &mut recovery,
                resumes: false,
                started: false,
            };
            match attempt(&plan, &mut scheduler) {
                Ok(result) => break Ok(result),
                Err(Stop::Error(error)) => break Err(error),
                Err(Stop::Replan) => match self.replan(question, &mut recovery) {
                    Ok(next) => plan = next,
                    Err(error) => break Err(error),
                },
            }
        };
        if let Some(gpu) = &mut gpu {
            stats.absorb(gpu.take_stats());
        }
        stats.device = if recovery.limits.gpu.is_some() { Device::Gpu } else { Device::Cpu };
        result.inspect(|_| meter.finish())
    }

    fn replan(&self, question: Question, recovery: &mut Recovery) -> Result<Plan> {
        match self.0.plans.plan(question, recovery.limits) {
            Err(Error::TooLarge(_)) if recovery.limits.gpu.is_some() => {
                recovery.give_up("it ran out of memory")?;
                self.0.plans.plan(question, recovery.limits)
            }
            planned => planned,
        }
    }
}
