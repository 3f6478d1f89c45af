//! Work for many cores, counted from plans.

use kronvolve::internals::{Stretch, stretches};
use kronvolve::{Engine, Job, Op};

use crate::common::prime;
use crate::options;

const THREADS: usize = 32;

/// The share of the work that occupies every thread, and the serial part that would cost as much time as all waiting
/// does, by Amdahl's law.
fn sharing(job: &Job, lens: &[u64]) -> (f64, f64) {
    let plan = Engine::with_options(options().threads(THREADS)).plan::<u32>(job, lens).unwrap();
    let stretches = stretches(&plan);
    let share = |of: &dyn Fn(&Stretch) -> f64| {
        stretches.iter().map(|it| it.work * of(it)).sum::<f64>()
            / stretches.iter().map(|it| it.work).sum::<f64>()
    };
    let full = share(&|it| f64::from(u8::from(it.tasks >= THREADS)));
    let time = share(&|it| it.tasks.div_ceil(THREADS) as f64 / it.tasks as f64);
    (full, (time * THREADS as f64 - 1.0) / (THREADS - 1) as f64)
}

#[test]
fn large_jobs_keep_32_threads_busy() {
    for (job, lens) in [
        (Job::convolve(Op::Subset, prime()), &[1 << 24; 2][..]),
        (Job::transform(Op::Xor, prime()), &[1 << 28]),
    ] {
        let (full, serial) = sharing(&job, lens);
        println!("{job}: all threads share {full:.3} of the work, and the serial part is {serial:.4}");
        assert!(full > 0.8 && serial < 0.03, "{job}");
    }
}

#[test]
fn a_small_job_counts_as_serial() {
    assert_eq!(sharing(&Job::transform(Op::Xor, prime()), &[1 << 10]), (0.0, 1.0));
}
