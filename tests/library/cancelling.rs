//! The work before and after a job's runs can be cancelled too.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use kronvolve::internals::reference::Random;
use kronvolve::{BigInt, Device, Engine, Error, Job, Matrix, Modulus, Op, Options, Result};

use crate::common::prime;

/// Cancels the call at the first report that `stops` picks, and gives all the reports.
#[track_caller]
fn cancelled<T>(stops: fn(&[f64]) -> bool, call: impl FnOnce(&Engine) -> Result<T>) -> Vec<f64> {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let heard = reports.clone();
    let engine = Engine::with_options(Options::new().device(Device::Cpu).on_progress(move |done| {
        let mut heard = heard.lock().unwrap();
        heard.push(done);
        if stops(&heard) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }));
    assert!(matches!(call(&engine), Err(Error::Cancelled)));
    reports.lock().unwrap().clone()
}

#[test]
fn inverting_a_large_matrix_can_be_cancelled() {
    // Its last row is zero, which only the end of the inversion finds out.
    let mut random = Random(1);
    let entries: Vec<u64> =
        (0..1 << 20).map(|at| if at < 1023 << 10 { random.below(99) } else { 0 }).collect();
    let inverse =
        |modulus| Job::inverse_transform(Op::Matrix(Matrix::new(1024, entries.clone()).unwrap()), modulus);
    let at_once = |_: &[f64]| true;
    cancelled(at_once, |engine| engine.run(&inverse(prime()), &[&[1u32; 1024]]));
    cancelled(at_once, |engine| engine.prepare::<u32>(&inverse(prime()), &[1024]));
    cancelled(at_once, |engine| engine.run(&inverse(Modulus::NONE), &[&[1f64; 1024]]));
    cancelled(at_once, |engine| engine.run_exact(&inverse(Modulus::NONE), &[&[1; 1024]]));
}

#[test]
fn finding_a_million_primes_can_be_cancelled_before_any_has_run() {
    let job = Job::power(Op::Poly, 20_000_000, Modulus::NONE);
    assert_eq!(cancelled(|reports| reports.len() == 3, |engine| engine.run_exact(&job, &[&[3]])), [0.0; 3]);
}

#[test]
fn making_a_large_table_can_be_cancelled() {
    let goldilocks = Modulus::new(0xffff_ffff_0000_0001).unwrap();
    let job = Job::transform(Op::Add(1 << 27), goldilocks);
    cancelled(|_| true, |engine| engine.prepare::<u64>(&job, &[1 << 27]));
}

#[test]
fn a_break_at_the_end_of_one_prime_stops_the_next() {
    let job = Job::power(Op::Poly, 1000, Modulus::NONE);
    for stops in [|it: &[f64]| it.len() == 1, |it: &[f64]| it.len() == 2, |it: &[f64]| it.len() == 3] {
        let reports = cancelled(stops, |engine| engine.run_exact(&job, &[&[3]]));
        assert!(reports.len() <= 3, "{reports:?}");
    }
}

#[test]
fn joining_the_primes_of_a_long_integer_can_be_stopped_and_is_right_if_it_is_not() {
    const EXPONENT: u32 = 1_400_000;
    let engine = Engine::new().on_progress(|_| ControlFlow::Continue(()));
    let power = engine.run_exact(&Job::power(Op::Poly, EXPONENT.into(), Modulus::NONE), &[&[-3]]).unwrap();
    assert!(matches!(power.try_get(0, || true), Err(Error::Cancelled)));
    assert!(power.try_get(0, || false).unwrap() == Some(BigInt::from(3).pow(EXPONENT)));
    assert!(power.try_get(1, || false).unwrap().is_none());
}
