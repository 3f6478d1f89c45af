//! Each fault at its first chances in a job, and at a sample of the later ones.

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::{Fault, GpuKind, Tuning, fault_has_struck};
use kronvolve::{Device, Engine, Error, Op, Options, Result, Schedule};

use crate::common::prepared::run_prepared;
use crate::common::streaming::Files;
use crate::common::{narrow, prime, widen};
use crate::harness::{assert_ran, listening, lock, options};

const FAULTS: [Fault; 7] = [
    Fault::Lost,
    Fault::Hung,
    Fault::OutOfMemory,
    Fault::AlwaysOutOfMemory,
    Fault::DroppedParameters,
    Fault::DroppedPass,
    Fault::DroppedCopies,
];

/// A GPU and its limits, in bytes.
#[derive(Clone, Copy, Debug)]
struct Setting {
    binding: Option<u64>,
    budget: Option<u64>,
    memory: Option<u64>,
    schedule: Schedule,
    kind: Option<GpuKind>,
    timestamps: bool,
}

/// Every fault needs a new engine, so most take the schedule whose shaders compile soonest.
const ROOMY: Setting = Setting {
    binding: None,
    budget: None,
    memory: None,
    schedule: Schedule::PerStage,
    kind: None,
    timestamps: false,
};
const FUSED: Setting = Setting { schedule: Schedule::Fused, ..ROOMY };
const SMALL_BINDINGS: Setting = Setting { binding: Some(1 << 10), ..ROOMY };
const SMALL_GPU: Setting = Setting { budget: Some(128 << 10), ..ROOMY };
const SMALL_RAM: Setting = Setting { memory: Some(100 << 10), ..ROOMY };

fn faulty(device: Device, fault: (Fault, u64), setting: Setting) -> Options {
    let tuning = Tuning {
        fault: Some(fault),
        auto_takes_software: true,
        binding_bytes: setting.binding,
        claimed_kind: setting.kind,
        timestamps: setting.timestamps,
        ..Tuning::default()
    };
    let options = setting.budget.into_iter().fold(options(tuning), Options::gpu_memory);
    setting.memory.into_iter().fold(options, Options::memory).device(device).schedule(setting.schedule)
}

/// Calls `attempt` with each fault and ever later chances, until it says that the fault never came.
fn for_each_chance(mut attempt: impl FnMut((Fault, u64)) -> bool) {
    for fault in FAULTS {
        // A long job repeats a few chances for each tile. A prime step meets each of them in some tile.
        let chances = (0..6).chain((6..).step_by(23));
        let struck = chances.take_while(|&chance| attempt((fault, chance))).count();
        assert!(struck > 0, "{fault:?} never struck");
    }
}

/// Memory that runs out once may be met by a smaller budget. Anything else ends the GPU's part in the job.
fn assert_survives(
    device: Device,
    case: &Case,
    setting: Setting,
    work: impl Fn(&Engine) -> Result<Vec<u64>>,
) {
    let expected = case.expected();
    for_each_chance(|fault| {
        let (engine, warnings) = listening(faulty(device, fault, setting));
        let found = work(&engine);
        let (difference, warnings) = (case.difference(&found, expected.as_deref()), lock(&warnings));
        let place = format!("{fault:?} in {case} with {setting:?}: {difference:?}, {warnings:?}");
        let struck = fault_has_struck(&engine);
        match (device, fault.0) {
            _ if !struck => {
                assert!(difference.is_none() && warnings.is_empty(), "{place}");
                assert_ran(&engine.stats());
            }
            (_, Fault::OutOfMemory) if found.is_ok() => {
                assert!(difference.is_none() && warnings.len() <= 1, "{place}")
            }
            (Device::Auto, _) => {
                assert!(difference.is_none() && warnings.len() == 1, "{place}");
                assert_eq!(engine.stats().device, Device::Cpu, "{place}");
            }
            _ => assert!(matches!(&found, Err(Error::Gpu(why)) if !why.contains('\n')), "{place}"),
        }
        struck
    });
}

fn in_place(case: &Case, engine: &Engine) -> Result<Vec<u64>> {
    let mut arrays: Vec<Vec<u32>> = case.inputs().iter().map(|words| narrow(words)).collect();
    let (a, b) = arrays.split_first_mut().unwrap();
    engine.run_in_place(&case.job(), a, b.first_mut().map(Vec::as_mut_slice))?;
    Ok(widen(a))
}

#[test]
fn a_whole_job_falls_back_under_auto_and_fails_under_gpu() {
    let case = Case::new(Convolve(Op::Xor), prime(), 8);
    for device in [Device::Auto, Device::Gpu] {
        assert_survives(device, &case, ROOMY, |engine| case.run(engine));
        assert_survives(device, &case, ROOMY, |engine| in_place(&case, engine));
    }
}

#[test]
fn the_fused_schedule_falls_back_under_auto_and_fails_under_gpu() {
    let case = Case::new(Transform(Op::Or), prime(), 1 << 13);
    assert_survives(Device::Auto, &case, FUSED, |engine| in_place(&case, engine));
    assert_survives(Device::Gpu, &case, FUSED, |engine| case.run(engine));
}

#[test]
fn a_gpu_that_shares_memory_resumes_under_auto_too() {
    let case = Case::new(Transform(Op::Xor), prime(), 1 << 15);
    let setting = Setting { kind: Some(GpuKind::Integrated), ..SMALL_GPU };
    assert_survives(Device::Auto, &case, setting, |engine| in_place(&case, engine));
}

#[test]
fn a_tiled_job_in_place_resumes_under_auto_and_fails_under_gpu() {
    let case = Case::new(Transform(Op::Xor), prime(), 1 << 15);
    for device in [Device::Auto, Device::Gpu] {
        assert_survives(device, &case, SMALL_GPU, |engine| in_place(&case, engine));
    }
}

#[test]
fn a_batch_of_three_tiles_and_a_row_of_two_bindings_resume_under_auto() {
    let batch = Case::new(Convolve(Op::Xor), prime(), 4).batch(150, 1);
    for case in [batch, Case::new(Transform(Op::Xor), prime(), 512)] {
        assert_survives(Device::Auto, &case, SMALL_BINDINGS, |engine| in_place(&case, engine));
    }
}

#[test]
fn a_tiled_convolution_in_place_resumes_under_auto() {
    let case = Case::new(Convolve(Op::Or), prime(), 1 << 14);
    assert_survives(Device::Auto, &case, SMALL_GPU, |engine| in_place(&case, engine));
}

#[test]
fn a_streamed_job_resumes_under_auto_and_leaves_the_output_under_gpu() {
    let case = Case::new(Transform(Op::Or), prime(), 1 << 15);
    for device in [Device::Auto, Device::Gpu] {
        assert_survives(device, &case, SMALL_RAM, |engine| Files::new(&case).run(engine));
    }
}

#[test]
fn running_out_of_memory_once_halves_the_budget_and_stays_on_the_gpu() {
    let case = Case::new(Transform(Op::Xor), prime(), 1 << 16);
    let engine = Engine::with_options(faulty(Device::Gpu, (Fault::OutOfMemory, 0), ROOMY));
    assert_eq!(case.difference(&case.run(&engine), case.expected().as_deref()), None);
    assert_ran(&engine.stats());
}

#[test]
fn work_on_a_resident_array_fails_even_under_auto() {
    let case = Case::new(Transform(Op::Xor), prime(), 8);
    let work = |engine: &Engine| {
        let mut array = engine.upload(&narrow(&case.inputs()[0]))?;
        if let Err(error) = engine.run_resident_in_place(&case.job(), &mut array, None) {
            let untouched = |words: Vec<u32>| widen(&words) == case.inputs()[0];
            assert!(array.download().map_or(true, untouched), "a half-transformed array came down");
            return Err(error);
        }
        Ok(widen(&array.try_clone()?.download()?))
    };
    // With timestamps, a copy lies between two passes.
    for_each_chance(|fault| {
        let engine = Engine::with_options(faulty(Device::Auto, fault, Setting { timestamps: true, ..ROOMY }));
        let (found, struck) = (work(&engine), fault_has_struck(&engine));
        let is_right =
            if struck { matches!(found, Err(Error::Gpu(_))) } else { found.ok() == case.expected() };
        assert!(is_right, "{fault:?}");
        struck
    });
}

#[test]
fn a_prepared_job_goes_on_without_its_gpu_and_warns_once() {
    let case = Case::new(Convolve(Op::Xor), prime(), 8);
    for fault in [Fault::Lost, Fault::Hung, Fault::DroppedPass] {
        let (engine, warnings) = listening(faulty(Device::Auto, (fault, 0), ROOMY));
        assert_eq!(case.difference(&run_prepared(&engine, &case), case.expected().as_deref()), None);
        assert_eq!((lock(&warnings).len(), engine.stats().device), (1, Device::Cpu), "{fault:?}");
    }
}
