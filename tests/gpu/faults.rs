//! Each fault at each GPU operation of a job.

use std::sync::{Arc, Mutex};

use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::{Fault, Tuning, gpu_operations};
use kronvolve::{Device, Engine, Error, Op, Options, Result, Schedule};

use crate::common::prepared::run_prepared;
use crate::common::streaming::Files;
use crate::common::{narrow, prime, widen};
use crate::harness::{INSTALL, assert_ran, lock, options};

const FAULTS: [Fault; 4] = [Fault::Lost, Fault::OutOfMemory, Fault::AlwaysOutOfMemory, Fault::Unfinished];

/// In bytes.
#[derive(Clone, Copy)]
struct Limits {
    binding: Option<u64>,
    budget: Option<u64>,
    memory: Option<u64>,
}

const ROOMY: Limits = Limits { binding: None, budget: None, memory: None };
const SMALL_BINDINGS: Limits = Limits { binding: Some(1 << 10), ..ROOMY };
const SMALL_GPU: Limits = Limits { budget: Some(128 << 10), ..ROOMY };
const SMALL_RAM: Limits = Limits { memory: Some(100 << 10), ..ROOMY };

/// Every fault needs a new engine, so these take the schedule whose shaders compile soonest.
fn faulty(device: Device, fault: Option<(Fault, u64)>, limits: Limits) -> Options {
    let tuning =
        Tuning { fault, auto_takes_software: true, binding_bytes: limits.binding, ..Tuning::default() };
    let options = limits.budget.into_iter().fold(options(tuning), Options::gpu_memory);
    limits.memory.into_iter().fold(options, Options::memory).device(device).schedule(Schedule::PerStage)
}

/// The operations that the work takes when nothing fails.
fn operations(options: Options, work: impl Fn(&Engine) -> Result<Vec<u64>>) -> u64 {
    let engine = Engine::with_options(options);
    work(&engine).expect(INSTALL);
    assert_ran(&engine.stats());
    assert!(gpu_operations(&engine) > 0);
    gpu_operations(&engine)
}

/// Memory that runs out once may be met by a smaller budget. Anything else ends the GPU's part in the job.
fn assert_survives(device: Device, case: &Case, limits: Limits, work: impl Fn(&Engine) -> Result<Vec<u64>>) {
    let expected = case.expected();
    let operations = operations(faulty(device, None, limits), &work);
    // A long job repeats a few operations for each tile. A prime step meets each of them in some tile.
    let step = if operations > 50 { 11 } else { 1 };
    for (first, fault) in (0..).zip(FAULTS) {
        for operation in (first % step..operations).step_by(step as usize) {
            let warnings = Arc::new(Mutex::new(Vec::new()));
            let heard = warnings.clone();
            let options = faulty(device, Some((fault, operation)), limits);
            let engine =
                Engine::with_options(options.on_warning(move |text| lock(&heard).push(text.to_owned())));
            let found = work(&engine);
            let (difference, warnings) = (Case::difference(&found, expected.as_deref()), lock(&warnings));
            let place = format!("{fault:?} at operation {operation} of {case}: {difference:?}, {warnings:?}");
            match (device, fault) {
                (_, Fault::OutOfMemory) if found.is_ok() => {
                    assert!(difference.is_none() && warnings.len() <= 1, "{place}")
                }
                (Device::Auto, _) => {
                    assert!(difference.is_none() && warnings.len() == 1, "{place}");
                    assert_eq!(engine.stats().device, Device::Cpu, "{place}");
                }
                _ => assert!(matches!(found, Err(Error::Gpu(_))), "{place}"),
            }
        }
    }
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
    let engine = Engine::with_options(faulty(Device::Gpu, Some((Fault::OutOfMemory, 0)), ROOMY));
    assert_eq!(Case::difference(&case.run(&engine), case.expected().as_deref()), None);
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
        Ok(widen(&array.download()?))
    };
    for operation in 0..operations(faulty(Device::Auto, None, ROOMY), work) {
        for fault in [Fault::Lost, Fault::AlwaysOutOfMemory, Fault::Unfinished] {
            let found = work(&Engine::with_options(faulty(Device::Auto, Some((fault, operation)), ROOMY)));
            assert!(matches!(found, Err(Error::Gpu(_))), "{fault:?} at operation {operation}: {found:?}");
        }
    }
}

#[test]
fn a_prepared_job_goes_on_without_its_gpu_and_warns_once() {
    let case = Case::new(Convolve(Op::Xor), prime(), 8);
    assert_survives(Device::Auto, &case, ROOMY, |engine| run_prepared(engine, &case));
}
