//! `auto` on an adapter that passes for hardware.

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::Convolve;
use kronvolve::internals::{Fault, GpuKind, Tuning};
use kronvolve::{Device, Engine, Job, Modulus, Op, Options, Schedule, Semiring};

use crate::common::{narrow, prime, widen};
use crate::harness::{listening, lock};

/// An engine that is told how long each job took.
fn with_clock(clock: fn(Device) -> f64) -> Engine {
    let tuning = Tuning { claimed_kind: Some(GpuKind::Discrete), clock: Some(clock), ..Tuning::default() };
    Engine::with_options(Options::new().threads(1).schedule(Schedule::PerStage).tuning(tuning))
}

/// Runs a subset convolution many times, prepared or not, and says for each whether the GPU ran it.
fn run_loop(engine: &Engine, bits: u32, count: usize, is_prepared: bool) -> Vec<bool> {
    let case = Case::new(Convolve(Op::Subset), prime(), 1 << bits);
    let (inputs, expected) = (case.inputs(), case.expected().unwrap());
    let (a, b) = (narrow(&inputs[0]), narrow(&inputs[1]));
    let prepared = engine.prepare::<u32>(&case.job(), &case.input_lens()).unwrap();
    let run_one = |_| {
        let mut product = vec![0; a.len()];
        match is_prepared {
            true => prepared.run_into(&[&a, &b], &mut product).unwrap(),
            false => product = engine.run(&case.job(), &[&a, &b]).unwrap(),
        }
        assert!(widen(&product) == expected);
        let stats = engine.take_stats();
        assert_eq!(stats.device == Device::Gpu, stats.dispatches > 0);
        stats.device == Device::Gpu
    };
    (0..count).map(run_one).collect()
}

#[test]
fn a_loop_moves_to_a_fast_gpu_once_that_repays_the_set_up() {
    for is_prepared in [false, true] {
        let engine = with_clock(|device| if device == Device::Gpu { 0.0025 } else { 0.05 });
        let on_gpu = run_loop(&engine, 13, 30, is_prepared);
        // Each job on the CPU forgoes a little under 0.05 s, and the ninth would pass 0.4 s.
        assert_eq!(on_gpu, [[false; 8].as_slice(), &[true; 22]].concat());
    }
}

#[test]
fn a_loop_comes_back_from_a_slow_gpu_and_a_plan_says_why() {
    let engine = with_clock(|device| if device == Device::Gpu { 1.0 } else { 0.05 });
    let explain = || {
        let case = Case::new(Convolve(Op::Subset), prime(), 1 << 13);
        engine.plan::<u32>(&case.job(), &case.input_lens()).unwrap().to_string()
    };
    assert!(explain().contains("reason: ") && !explain().contains("cpu 50.00 ms"), "{}", explain());
    assert!(
        run_loop(&engine, 13, 2, false) == [false; 2] && explain().contains("does not repay"),
        "{}",
        explain()
    );
    assert_eq!(run_loop(&engine, 13, 100, false).iter().filter(|&&on_gpu| on_gpu).count(), 1);
    assert!(
        explain().contains("estimates: cpu 50.00 ms, gpu ") && explain().contains("faster"),
        "{}",
        explain()
    );
}

#[test]
#[ignore = "needs a driver that claims to be hardware, and is slower than the CPU"]
fn on_a_slow_card_1500_jobs_try_it_at_least_once_and_at_most_15_times() {
    let on_gpu = run_loop(&Engine::new(), 16, 1500, false).into_iter().filter(|&on_gpu| on_gpu).count();
    println!("{on_gpu} of 1500 jobs ran on the GPU");
    assert!((1..=15).contains(&on_gpu));
}

#[test]
fn a_gpu_that_never_has_room_is_soon_left_alone() {
    let clock = |device| if device == Device::Gpu { 0.06 } else { 0.05 };
    let fault = Some((Fault::AlwaysOutOfMemory, 0));
    let tuning =
        Tuning { claimed_kind: Some(GpuKind::Discrete), clock: Some(clock), fault, ..Tuning::default() };
    let (engine, warnings) = listening(Options::new().threads(1).tuning(tuning));
    assert!(!run_loop(&engine, 13, 100, false).contains(&true));
    let warnings = lock(&warnings);
    assert!((1..=3).contains(&warnings.len()), "{warnings:?}");
}

#[test]
fn a_direct_sum_opens_the_gpu_once_its_products_repay_the_set_up() {
    let engine = with_clock(|_| 1.0);
    let direct = Job::convolve(Op::Subset, Modulus::NONE).semiring(Semiring::MinPlus);
    let device = |bits: u32| engine.plan::<f32>(&direct, &[1 << bits; 2]).unwrap().device();
    assert_eq!([16, 22].map(device), [Device::Cpu, Device::Gpu]);
}
