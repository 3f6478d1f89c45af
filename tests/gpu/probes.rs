//! Jobs on hardware whose driver compiles shaders without their barriers.

use std::sync::{Arc, Mutex};

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::{Convolve, Transform};
use kronvolve::internals::{Fault, GpuKind, Tuning};
use kronvolve::interop;
use kronvolve::{Device, Engine, Error, Job, Op, Options, Order, Result, Stats};

use crate::common::prepared::run_prepared;
use crate::common::streaming::Files;
use crate::common::{narrow, prime, widen};
use crate::harness::{assert_ran, callers_device, listening, lock};

fn hardware() -> Tuning {
    Tuning { claimed_kind: Some(GpuKind::Discrete), auto_takes_software: true, ..Tuning::default() }
}

fn miscompiling(device: Device) -> Options {
    Options::new().device(device).tuning(Tuning { fault: Some((Fault::NoBarriers, 0)), ..hardware() })
}

/// Its fused pass has barriers, and its per-stage kernel has none.
fn walsh() -> Case {
    Case::new(Transform(Op::Xor), prime(), 1 << 10)
}

/// On either schedule, it changes its array in several dispatches before the reversal, which has a barrier.
fn with_a_reversal() -> Job {
    Job::transform(Op::Xor, prime()).order(Order::Reversed)
}

fn resident(engine: &Engine, case: &Case) -> Result<Vec<u64>> {
    let mut array = engine.upload(&narrow(&case.inputs()[0]))?;
    engine.run_resident_in_place(&case.job(), &mut array, None)?;
    Ok(widen(&array.download()?))
}

#[track_caller]
fn assert_names(message: &str, kernel: &str, engine: &Engine) {
    let adapter = engine.adapter().unwrap();
    let parts = [kernel, &adapter.name, &adapter.driver];
    assert!(parts.iter().all(|part| message.contains(part)) && !message.contains('\n'), "{message}");
}

#[test]
fn without_probes_the_fault_gives_a_wrong_answer() {
    let tuning = Tuning { fault: Some((Fault::NoBarriers, 0)), ..Tuning::default() };
    let engine = Engine::with_options(Options::new().device(Device::Gpu).tuning(tuning));
    // Only a software adapter goes without probes.
    let is_wrong = walsh().run(&engine).ok() != walsh().expected();
    assert_eq!(is_wrong, engine.adapter().unwrap().software);
}

#[test]
fn a_bad_fused_kernel_gives_way_to_the_per_stage_ones_with_one_warning() {
    let case = walsh();
    type Way<'a> = &'a dyn Fn(&Engine) -> Result<Vec<u64>>;
    let ways: [Way; 4] = [
        &|engine| case.run(engine),
        &|engine| run_prepared(engine, &case),
        &|engine| Files::new(&case).run(engine),
        &|engine| resident(engine, &case),
    ];
    for (device, run) in [Device::Auto, Device::Gpu].into_iter().flat_map(|it| ways.map(|run| (it, run))) {
        let (engine, warnings) = listening(miscompiling(device));
        for _ in 0..2 {
            assert_eq!(run(&engine).ok(), case.expected());
            assert_ran(&engine.take_stats());
        }
        let warnings = lock(&warnings);
        assert!(warnings.len() == 1 && warnings[0].contains("per-stage"), "{warnings:?}");
        assert_names(&warnings[0], "`pass xor forward`", &engine);
    }
}

#[test]
fn a_callers_own_device_is_probed() {
    let (device, queue) = callers_device();
    let warnings = Arc::new(Mutex::new(0));
    let heard = warnings.clone();
    let options = miscompiling(Device::Gpu).on_warning(move |_| *lock(&heard) += 1);
    let engine = interop::engine(device, queue, options).unwrap();
    assert_eq!((resident(&engine, &walsh()).ok(), *lock(&warnings)), (walsh().expected(), 1));
    assert_ran(&engine.stats());
}

#[test]
fn a_bad_kernel_of_both_schedules_sends_auto_to_the_cpu_for_good() {
    let (engine, warnings) = listening(miscompiling(Device::Auto));
    for case in [Case::new(Convolve(Op::Subset), prime(), 1 << 8), walsh()] {
        assert_eq!(case.run(&engine).ok(), case.expected());
        assert_eq!((engine.stats().device, engine.stats().dispatches), (Device::Cpu, 0));
    }
    let warnings = lock(&warnings);
    assert!(warnings.len() == 1 && warnings[0].contains("CPU"), "{warnings:?}");
    assert_names(&warnings[0], "`rank_product`", &engine);
}

#[test]
fn under_gpu_it_is_an_error_that_leaves_every_array_as_it_was() {
    let before: Vec<u32> = (0..1 << 15).collect();
    // Within this budget the array goes through the GPU in tiles.
    let (tiled, warnings) = listening(miscompiling(Device::Gpu).gpu_memory(128 << 10));
    let mut values = before.clone();
    let subset = Job::convolve(Op::Subset, prime()).batch(8);
    let outcome = tiled.run_in_place(&subset, &mut values, Some(&mut before.clone()));
    assert!(matches!(&outcome, Err(Error::Gpu(why)) if why.contains("`rank_product`")), "{outcome:?}");
    assert!(values == before && lock(&warnings).is_empty());

    let engine = Engine::with_options(miscompiling(Device::Gpu));
    let mut array = engine.upload(&before).unwrap();
    let refusal = engine.run_resident_in_place(&with_a_reversal(), &mut array, None).unwrap_err();
    assert_names(&refusal.to_string(), "`reverse`", &engine);
    assert!(array.download().unwrap() == before);
}

#[test]
fn strict_probes_let_no_schedule_stand_in_for_another() {
    let tuning = Tuning { fault: Some((Fault::NoBarriers, 0)), strict_probes: true, ..Tuning::default() };
    let engine = Engine::with_options(Options::new().device(Device::Gpu).tuning(tuning));
    assert!(matches!(walsh().run(&engine), Err(Error::Gpu(why)) if why.contains("`pass xor forward`")));
}

#[test]
fn probes_count_as_set_up_once_and_as_nothing_else() {
    let case = Case::new(Convolve(Op::Subset), prime(), 1 << 13);
    let cold_and_warm = |tuning| {
        let engine = Engine::with_options(Options::new().device(Device::Gpu).tuning(tuning));
        [(); 2].map(|()| {
            assert_eq!(case.run(&engine).ok(), case.expected());
            engine.take_stats()
        })
    };
    let counts = |it: &Stats| {
        let moved = [it.bytes_uploaded, it.bytes_downloaded, it.gpu_traffic_bytes];
        (it.dispatches, moved, it.peak_gpu_bytes, it.pipelines_created, it.buffers_created)
    };
    let (probed, unprobed) = (cold_and_warm(hardware()), cold_and_warm(Tuning::default()));
    assert_eq!(probed.each_ref().map(counts), unprobed.each_ref().map(counts));
    assert!(probed[0].setup_seconds > 0.0 && probed[1].setup_seconds == 0.0, "{probed:?}");
}
