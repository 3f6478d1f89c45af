//! Gives each job to the faster device, and opens the GPU once that has come to pay.

use super::Engine;
use super::timings::{JobClass, Sample};
use crate::plan::Plan;
use crate::plan::cost::{GpuKind, SETUP_SECONDS, cpu_seconds};
use crate::plan::place::Limits;
use crate::plan::verdict::{Reason, Verdict};
use crate::{Device, Stats};

/// A job whose first estimate on one thread is below this stays on the CPU with no further thought. It is half of the shortest
/// round trip to a GPU.
const SHORT_SECONDS: f64 = 5e-5;

impl Engine {
    /// Turns the plan for the CPU into the one for the better device.
    #[inline]
    pub(super) fn weigh_devices(&self, plan: &mut Plan, stats: &mut Stats) {
        let forced = self.shared.options.tuning.auto_takes_software;
        if !forced && cpu_seconds(plan.details.totals.work, 1) < SHORT_SECONDS {
            return self.give_reason(plan, Reason::TooShort);
        }
        *plan = self.better_of(plan.clone(), forced, stats);
    }

    fn better_of(&self, on_cpu: Plan, forced: bool, stats: &mut Stats) -> Plan {
        let slot = &self.state().gpu;
        let at_best = self.compare(&on_cpu, &on_cpu);
        let stay = |reason| on_cpu.clone().with_verdict(Some(Verdict { reason, ..at_best.verdict }));
        if !forced {
            if slot.lacks_hardware() {
                return stay(Reason::NoGpu);
            }
            if at_best.device == Device::Cpu {
                return stay(at_best.verdict.reason);
            }
            let saved =
                crate::lock(&self.state().timings).forgone + (at_best.verdict.cpu - at_best.verdict.gpu);
            if slot.get().is_none() && saved < SETUP_SECONDS {
                return stay(Reason::NotRepaid { saved, setup: SETUP_SECONDS });
            }
        }
        let Ok(gpu) = self.open_gpu(forced, stats) else { return stay(Reason::NoGpu) };
        if gpu.has_failed() {
            return stay(Reason::GpuFailed);
        }
        let Ok(on_gpu) = self.replan(&on_cpu, Limits { gpu: Some(gpu.limits()), ..on_cpu.details.limits })
        else {
            return stay(Reason::DoesNotFit);
        };
        match self.compare(&on_cpu, &on_gpu) {
            Outcome { verdict, .. } if forced => {
                on_gpu.with_verdict(Some(Verdict { reason: Reason::Asked, ..verdict }))
            }
            Outcome { device: Device::Gpu, verdict } => on_gpu.with_verdict(Some(verdict)),
            Outcome { verdict, .. } => on_cpu.with_verdict(Some(verdict)),
        }
    }

    /// For a plan whose device does not depend on the estimates.
    #[inline]
    pub(super) fn give_reason(&self, plan: &mut Plan, reason: Reason) {
        plan.verdict =
            Some(Verdict { cpu: plan.details.cpu_seconds, gpu: self.first_gpu_estimate(plan), reason });
    }

    /// Takes note of a job that began with this plan, and has finished. Its time leaves out the set-up.
    pub(super) fn learn(&self, plan: &Plan, seconds: f64) {
        let Some(verdict) = plan.verdict else { return };
        let (state, device) = (self.state(), plan.device());
        let seconds = self.shared.options.tuning.clock.map_or(seconds, |clock| clock(device));
        let first_estimate =
            if device == Device::Gpu { self.first_gpu_estimate(plan) } else { plan.details.cpu_seconds };
        let was_a_chance = verdict.reason == Reason::AnotherChance;
        let mut timings = crate::lock(&state.timings);
        timings.add(JobClass::of(plan), Sample { device, seconds, first_estimate, was_a_chance });
        if state.gpu.get().is_none() {
            timings.forgone += (seconds - verdict.gpu).max(0.0);
        }
    }

    /// A GPU that is not open yet is taken to be of the fastest kind.
    fn first_gpu_estimate(&self, plan: &Plan) -> f64 {
        plan.details.gpu_load.seconds(self.gpu_kind().unwrap_or(GpuKind::Discrete))
    }

    /// `None` unless its GPU is open.
    #[doc(hidden)]
    pub fn gpu_kind(&self) -> Option<GpuKind> {
        self.state().gpu.get().map(|gpu| gpu.kind())
    }

    /// `for_gpu` is the GPU's plan, or the CPU's standing in for the best that one could be.
    fn compare(&self, on_cpu: &Plan, for_gpu: &Plan) -> Outcome {
        let (state, class) = (self.state(), JobClass::of(on_cpu));
        let timings = crate::lock(&state.timings);
        let cpu = on_cpu.details.cpu_seconds * timings.factor(class, Device::Cpu);
        let gpu = self.first_gpu_estimate(for_gpu) * timings.factor(class, Device::Gpu);
        let (faster, slower) =
            if gpu < cpu { (Device::Gpu, Device::Cpu) } else { (Device::Cpu, Device::Gpu) };
        // The CPU's chance must be judged by the GPU's own plan.
        let may_try = state.gpu.get().is_some() && (slower == Device::Gpu || for_gpu.device() == Device::Gpu);
        let (device, reason) = match may_try && timings.is_due(class, slower, cpu.max(gpu)) {
            true => (slower, Reason::AnotherChance),
            false => (faster, Reason::Faster),
        };
        Outcome { device, verdict: Verdict { cpu, gpu, reason } }
    }
}

struct Outcome {
    device: Device,
    verdict: Verdict,
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::tuning::Tuning;
    use crate::{Job, Modulus, Op, Options};

    /// What a loop of subset convolutions comes to, when the clock is all that runs.
    #[derive(Debug, Default)]
    struct Loop {
        seconds: f64,
        on_gpu: usize,
    }

    fn engine(kind: GpuKind, threads: usize) -> Engine {
        Engine::with_options(
            Options::new().threads(threads).tuning(Tuning { claimed_kind: Some(kind), ..Tuning::default() }),
        )
    }

    fn run_loop(
        engine: &Engine,
        lens: impl IntoIterator<Item = u64>,
        clock: impl Fn(Device, u64) -> f64,
    ) -> Loop {
        let (job, mut total) =
            (Job::convolve(Op::Subset, Modulus::new(998_244_353).unwrap()), Loop::default());
        for len in lens {
            let was_open = engine.state().gpu.get().is_some();
            let plan = engine.plan::<u32>(&job, &[len; 2]).unwrap();
            let (seconds, opened) =
                (clock(plan.device(), len), !was_open && engine.state().gpu.get().is_some());
            engine.learn(&plan, seconds);
            total.seconds += seconds + if opened { SETUP_SECONDS } else { 0.0 };
            total.on_gpu += usize::from(plan.device() == Device::Gpu);
        }
        total
    }

    #[test]
    fn a_gpu_20_times_as_fast_costs_little_more_than_itself_and_twice_the_set_up() {
        for (kind, threads) in [(GpuKind::Discrete, 2), (GpuKind::Integrated, 2), (GpuKind::Discrete, 128)] {
            for cpu in [0.002, 0.02, 0.5] {
                let clock = |device, _| if device == Device::Gpu { cpu / 20.0 } else { cpu };
                let total = run_loop(&engine(kind, threads), [1 << 16; 1500], clock);
                let bound = 1.25 * 1500.0 * cpu / 20.0 + 2.0 * SETUP_SECONDS;
                assert!(total.seconds <= bound, "{kind:?}, {threads} threads, {cpu} s: {total:?}");
            }
        }
    }

    #[test]
    fn a_slower_gpu_gets_almost_no_work() {
        for slowness in [1.1, 3.0, 100.0] {
            let clock = |device, _| if device == Device::Gpu { 0.002 * slowness } else { 0.002 };
            let total = run_loop(&engine(GpuKind::Discrete, 2), [1 << 16; 1500], clock);
            assert!((1..=5).contains(&total.on_gpu), "{slowness} times as slow: {total:?}");
        }
    }

    #[test]
    fn the_gpu_is_opened_only_once_it_would_have_saved_its_set_up() {
        let engine = engine(GpuKind::Discrete, 2);
        run_loop(&engine, [1 << 16; 38], |_, _| 0.01);
        assert!(engine.state().gpu.get().is_none());
        assert!(run_loop(&engine, [1 << 16; 4], |_, _| 0.01).on_gpu > 0);
    }

    #[test]
    fn one_cold_job_does_not_condemn_a_fast_gpu() {
        let engine = engine(GpuKind::Discrete, 2);
        let is_cold = std::cell::Cell::new(true);
        let clock = |device, _| match device {
            Device::Gpu if is_cold.replace(false) => 0.05,
            Device::Gpu => 0.001,
            _ => 0.01,
        };
        let total = run_loop(&engine, [1 << 16; 1500], clock);
        assert!(total.on_gpu > 1300, "{total:?}");
    }

    #[test]
    fn each_size_goes_to_the_device_that_is_faster_for_it() {
        // The GPU takes 20 ms over any job, and the CPU 60 ns an entry.
        let clock = |device, len| if device == Device::Gpu { 0.02 } else { 6e-8 * len as f64 };
        let engine = engine(GpuKind::Discrete, 2);
        run_loop(&engine, [1 << 16, 1 << 20].repeat(500), clock);
        assert!(run_loop(&engine, [1 << 16; 100], clock).on_gpu <= 1);
        assert!(run_loop(&engine, [1 << 20; 100], clock).on_gpu >= 99);
    }
}
