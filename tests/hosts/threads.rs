//! Jobs from rayon's workers, and from many threads.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::{Arc, Barrier, Mutex};

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Engine, Op, Options};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::allocator::measure;
use crate::isolation::alone;
use crate::{Solved, cpu, prime};

const WORKERS: usize = 4;

fn callers_pool() -> ThreadPool {
    ThreadPoolBuilder::new()
        .num_threads(WORKERS)
        .thread_name(|index| format!("caller {index}"))
        .build()
        .unwrap()
}

/// Transforms 1 MiB for each item. A worker may hold its own item and two that it took up while it waited.
fn assert_memory_follows_the_threads(
    options: Options,
    for_each_item: impl FnOnce(&(dyn Fn() + Sync)) + Send,
) {
    let (engine, pool) = (Engine::with_options(options), callers_pool());
    let item = || {
        let mut impulse = vec![0u32; 1 << 18];
        impulse[0] = 7;
        engine.transform(Op::Xor, &mut impulse, prime()).unwrap();
        assert!(impulse.iter().step_by(4099).all(|&entry| entry == 7));
    };
    let peak = measure(|| pool.install(|| for_each_item(&item))).peak;
    assert!(peak <= (3 * WORKERS as u64 + 1) << 20, "{peak} bytes");
}

#[test]
fn thousands_of_jobs_in_a_par_iter_take_memory_by_the_thread() {
    alone(|| {
        assert_memory_follows_the_threads(cpu(WORKERS), |item| (0..8000).into_par_iter().for_each(|_| item()))
    });
}

#[test]
fn queued_jobs_take_memory_by_the_thread_in_either_pool() {
    alone(|| {
        for threads in [WORKERS, 2] {
            assert_memory_follows_the_threads(cpu(threads), |item| {
                rayon::scope(|scope| (0..500).for_each(|_| scope.spawn(|_| item())));
            });
        }
    });
}

#[test]
fn a_job_uses_the_callers_pool_unless_that_has_more_threads_than_it_may_use() {
    alone(|| {
        let (solved, pool) = (Solved::new(Case::new(Convolve(Op::Subset), prime(), 1 << 17)), callers_pool());
        for (threads, uses_callers) in [(WORKERS, true), (2 * WORKERS, true), (2, false)] {
            let names = Arc::new(Mutex::new(HashSet::new()));
            let seen = names.clone();
            let engine = Engine::with_options(cpu(threads).on_progress(move |done| {
                if done < 1.0 {
                    seen.lock().unwrap().insert(std::thread::current().name().unwrap_or("").to_owned());
                }
                ControlFlow::Continue(())
            }));
            pool.install(|| solved.check(&engine));
            let names = names.lock().unwrap();
            assert!(!names.is_empty(), "there was no report");
            assert!(
                names.iter().all(|name| name.starts_with("caller") == uses_callers),
                "{threads}: {names:?}"
            );
        }
    });
}

#[test]
fn hundreds_of_threads_may_queue_on_one_engine() {
    alone(|| {
        let solved = Solved::new(Case::new(Transform(Op::Xor), prime(), 1 << 18));
        let (engine, together) = (Engine::with_options(cpu(2)), Barrier::new(300));
        let prepared = engine.prepare::<u32>(&solved.case.job(), &solved.case.input_lens()).unwrap();
        let input = &solved.inputs()[0];
        std::thread::scope(|scope| {
            for _ in 0..300 {
                scope.spawn(|| {
                    let mut values = input.clone();
                    together.wait();
                    prepared.run_in_place(&mut values, None).unwrap();
                    assert!(solved.is_answer(&values));
                });
            }
        });
    });
}

#[cfg(feature = "gpu")]
#[test]
fn gpu_jobs_with_steps_on_the_host_finish_in_a_par_iter() {
    alone(|| {
        let solved = Solved::new(Case::new(Transform(Op::Xor), prime(), (1 << 20) + 1));
        let engine = Engine::with_options(crate::gpu(kronvolve::Device::Gpu).gpu_memory(1 << 20));
        let plan = engine.plan::<u32>(&solved.case.job(), &solved.case.input_lens()).unwrap();
        assert!(plan.to_string().contains("on the host"), "{plan}");
        let pool = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        pool.install(|| (0..4).into_par_iter().for_each(|_| solved.check(&engine)));
        crate::assert_used_the_gpu(&engine);
    });
}
