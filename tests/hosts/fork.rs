//! Engines that a child inherits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Engine, Op, io};

use crate::isolation::{TIME_LIMIT, alone};
use crate::{Solved, cpu, prime};

/// Gives the child its copy of `inherited` to use up, and returns the parent's.
#[track_caller]
fn in_child<T>(inherited: T, work: impl FnOnce(T)) -> T {
    // SAFETY: the child does what the library promises to survive, and ends without running the parent's exit code.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(TIME_LIMIT.as_secs() as u32 / 2);
            libc::_exit(catch_unwind(AssertUnwindSafe(|| work(inherited))).is_err().into());
        }
        let mut status = 0;
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
        assert_eq!(status, 0, "the child failed");
    }
    inherited
}

#[test]
fn cpu_jobs_work_in_a_child_and_in_a_grandchild() {
    alone(|| {
        let solved = Solved::new(Case::new(Convolve(Op::Poly), prime(), 1 << 16));
        let engine = Engine::with_options(cpu(2));
        let prepared = engine.prepare::<u32>(&solved.case.job(), &solved.case.input_lens()).unwrap();
        let (inputs, mut product) = (solved.inputs(), vec![0; prepared.output_len()]);
        solved.check(&engine);
        let (engine, _) = in_child((engine, prepared), |(engine, prepared)| {
            solved.check(&engine);
            prepared.run_into(&[&inputs[0], &inputs[1]], &mut product).unwrap();
            assert!(solved.is_answer(&product));
            in_child(engine, |engine| solved.check(&engine));
        });
        solved.check(&engine);
    });
}

#[test]
fn a_child_works_whatever_other_threads_were_doing() {
    alone(|| {
        let solved = Solved::new(Case::new(Transform(Op::Add(1 << 12)), prime(), 1 << 12));
        // So little memory that each job's tables push out those of the one before.
        let (engine, stop) = (Engine::with_options(cpu(2).memory(200 << 10)), AtomicBool::new(false));
        let keep_busy = || {
            for len in [1 << 12, 1 << 13, 2, 4].into_iter().cycle().take_while(|_| !stop.load(SeqCst)) {
                engine.transform(Op::Add(len as u64), &mut vec![1u32; len], prime()).unwrap();
            }
        };
        std::thread::scope(|scope| {
            scope.spawn(keep_busy);
            scope.spawn(keep_busy);
            let forks = || (0..100).for_each(|_| in_child((), |()| solved.check(&engine)));
            let outcome = catch_unwind(AssertUnwindSafe(forks));
            stop.store(true, SeqCst);
            outcome.unwrap();
        });
    });
}

#[test]
fn a_child_of_a_rayon_worker_runs_none_of_its_parents_tasks() {
    alone(|| {
        let solved = Solved::new(Case::new(Transform(Op::Xor), prime(), 1 << 18));
        let (engine, parent) = (Engine::with_options(cpu(2)), std::process::id());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        pool.scope(|scope| {
            for _ in 0..100 {
                scope.spawn(move |_| {
                    if std::process::id() != parent {
                        std::process::abort();
                    }
                    std::thread::sleep(std::time::Duration::from_millis(10));
                });
            }
            in_child((), |()| solved.check(&engine));
        });
    });
}

#[test]
fn a_child_leaves_its_parents_unfinished_output_alone() {
    alone(|| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        let writer = io::Writer::create(&path, 2, prime(), &io::WriteOptions::new()).unwrap();
        let mut writer = in_child(writer, |writer| {
            drop(writer);
            io::abandon_outputs();
        });
        writer.append(&[1u32, 2]).unwrap();
        writer.finish().unwrap();
        assert_eq!(std::fs::read_to_string(path).unwrap(), "1 2\n");
    });
}

#[cfg(feature = "gpu")]
mod with_a_gpu {
    use kronvolve::{Device, Error, Result};

    use super::*;
    use crate::{assert_used_the_gpu, gpu};

    #[track_caller]
    fn assert_blames_the_fork<T>(outcome: Result<T>) {
        assert!(matches!(outcome, Err(Error::Gpu(why)) if why.contains("fork")));
    }

    #[test]
    fn an_inherited_gpu_is_never_touched() {
        alone(|| {
            let solved = Solved::new(Case::new(Transform(Op::Xor), prime(), 256));
            let (job, input) = (solved.case.job(), &solved.inputs()[0]);
            let engines = [Device::Auto, Device::Gpu].map(|device| Engine::with_options(gpu(device)));
            let prepared = engines.each_ref().map(|engine| engine.prepare::<u32>(&job, &[256]).unwrap());
            engines.iter().for_each(|engine| solved.check(engine));
            engines.iter().for_each(assert_used_the_gpu);
            let array = engines[1].upload(input).unwrap();

            let (engines, _, array) =
                in_child((engines, prepared, array), |([auto, only_gpu], prepared, array)| {
                    let mut values = input.clone();
                    prepared[0].run_in_place(&mut values, None).unwrap();
                    assert!(solved.is_answer(&values));
                    solved.check(&auto);
                    assert_eq!((auto.stats().device, auto.stats().dispatches), (Device::Cpu, 0));

                    assert_blames_the_fork(solved.case.run(&only_gpu));
                    assert_blames_the_fork(prepared[1].run_in_place(&mut values, None));
                    assert_blames_the_fork(array.download());
                    assert_blames_the_fork(only_gpu.adapter());
                    assert_blames_the_fork(solved.case.run(&Engine::with_options(gpu(Device::Gpu))));
                    assert!(auto.adapters().is_empty());
                });
            assert_eq!(array.download().unwrap(), *input);
            engines.iter().for_each(|engine| solved.check(engine));
            engines.iter().for_each(assert_used_the_gpu);
        });
    }

    #[test]
    fn a_child_may_open_a_gpu_if_its_parent_has_not() {
        alone(|| {
            let solved = Solved::new(Case::new(Transform(Op::Xor), prime(), 256));
            in_child(Engine::with_options(gpu(Device::Gpu)), |engine| {
                solved.check(&engine);
                assert_used_the_gpu(&engine);
            });
        });
    }
}
