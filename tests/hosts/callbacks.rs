//! Callbacks that use engines themselves.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Engine, Op, Options};

use crate::isolation::alone;
use crate::{Solved, cpu, prime};

/// An engine whose callback does `inside` on its first few reports, except those of the jobs that this starts.
struct Reentrant {
    engine: Engine,
    times_inside: Arc<AtomicUsize>,
}

impl Reentrant {
    fn new(options: Options, inside: impl Fn(&Engine) + Send + Sync + 'static) -> Self {
        let (itself, times_inside) = (Arc::new(OnceLock::new()), Arc::new(AtomicUsize::new(0)));
        let (engine, times, depth) = (itself.clone(), times_inside.clone(), AtomicUsize::new(0));
        let options = options.on_progress(move |done| {
            if depth.fetch_add(1, SeqCst) == 0 && done < 1.0 && times.load(SeqCst) < 3 {
                inside(engine.get().unwrap());
                times.fetch_add(1, SeqCst);
            }
            depth.fetch_sub(1, SeqCst);
            ControlFlow::Continue(())
        });
        Self { engine: itself.get_or_init(|| Engine::with_options(options)).clone(), times_inside }
    }

    #[track_caller]
    fn assert_called_back(&self) {
        assert!(self.times_inside.swap(0, SeqCst) > 0, "there was no report during the job");
    }
}

/// A thread that waits for the other engine could take up more of its own job, and so report again.
#[test]
fn a_callback_may_run_a_job_on_another_engine_at_every_report() {
    alone(|| {
        let inner = Solved::new(Case::new(Convolve(Op::Xor), prime(), 1 << 19));
        let other = Engine::with_options(cpu(2));
        let times_inside = Arc::new(AtomicUsize::new(0));
        let times = times_inside.clone();
        let outer = Engine::with_options(cpu(2).on_progress(move |_| {
            inner.check(&other);
            times.fetch_add(1, SeqCst);
            ControlFlow::Continue(())
        }));
        Solved::new(Case::new(Transform(Op::Xor), prime(), 1 << 23)).check(&outer);
        assert!(times_inside.load(SeqCst) > 1, "there was no report during the job");
    });
}

#[test]
fn a_callback_may_run_jobs_on_its_own_engine() {
    alone(|| {
        let inner = Solved::new(Case::new(Convolve(Op::Xor), prime(), 1 << 18));
        let outer = Reentrant::new(cpu(4), move |own| inner.check(own));
        Solved::new(Case::new(Convolve(Op::Subset), prime(), 1 << 17)).check(&outer.engine);
        outer.assert_called_back();
    });
}

#[test]
fn an_engine_outlives_a_callback_that_panics() {
    alone(|| {
        let solved = Solved::new(Case::new(Convolve(Op::Xor), prime(), 1 << 18));
        #[cfg(feature = "gpu")]
        let all = [cpu(2), crate::gpu(kronvolve::Device::Gpu)];
        #[cfg(not(feature = "gpu"))]
        let all = [cpu(2)];
        for options in all {
            let reports = AtomicUsize::new(0);
            let engine = Engine::with_options(options.on_progress(move |_| {
                assert!(reports.fetch_add(1, SeqCst) > 0, "the caller's own panic");
                ControlFlow::Continue(())
            }));
            assert!(
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| solved.check(&engine))).is_err()
            );
            solved.check(&engine);
        }
    });
}

#[cfg(feature = "gpu")]
mod on_the_gpu {
    use kronvolve::Device;
    use kronvolve::internals::{Fault, Tuning};

    use super::*;
    use crate::{assert_used_the_gpu, gpu};

    #[test]
    fn a_callback_may_use_the_gpu_that_its_job_is_on() {
        alone(|| {
            let inner = Solved::new(Case::new(Convolve(Op::Xor), prime(), 64));
            let outer = Reentrant::new(gpu(Device::Gpu).gpu_memory(256 << 10), move |own| {
                assert!(!own.adapter().unwrap().name.is_empty());
                inner.check(own);
                assert_eq!(own.upload(&[1u32, 2]).unwrap().download().unwrap(), [1, 2]);
            });
            Solved::new(Case::new(Transform(Op::Xor), prime(), 1 << 17)).check(&outer.engine);
            outer.assert_called_back();
            assert_used_the_gpu(&outer.engine);

            let solved = Solved::new(Case::new(Transform(Op::Xor), prime(), 1 << 10));
            let mut array = outer.engine.upload(&solved.inputs()[0]).unwrap();
            outer.engine.run_resident_in_place(&solved.case.job(), &mut array, None).unwrap();
            outer.assert_called_back();
            assert!(solved.is_answer(&array.download().unwrap()));
        });
    }

    #[test]
    fn a_warning_may_use_the_engine_too() {
        alone(|| {
            static ENGINE: OnceLock<Engine> = OnceLock::new();
            static NAME: OnceLock<String> = OnceLock::new();
            let tuning =
                Tuning { auto_takes_software: true, fault: Some((Fault::Lost, 1)), ..Tuning::default() };
            let options = gpu(Device::Auto).tuning(tuning).on_warning(|_| {
                NAME.set(ENGINE.get().unwrap().adapter().unwrap().name).unwrap();
            });
            let engine = ENGINE.get_or_init(|| Engine::with_options(options));
            Solved::new(Case::new(Transform(Op::Xor), prime(), 64)).check(engine);
            assert!(NAME.get().is_some(), "there was no warning");
        });
    }
}
