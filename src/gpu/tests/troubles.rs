//! No fault yields a wrong answer or a panic.

use super::samples::{self, Sample};
use super::{BUDGET, CHUNK, execute, fetch, fused, model, open, send};
use crate::algebra::Ring;
use crate::blocking::block_on;
use crate::gpu::{Gpu, Need, Trouble, faults::Faults};
use crate::plan::gpu::{LOG_ENTRIES, Launch, Tiling};
use crate::plan::program::{Butterfly, Group, Middle};
use crate::tuning::{Fault, Tuning};

/// A job with a table, and more submissions than the log of markers holds.
fn job() -> (Launch, Sample) {
    let ring = Ring::new(97);
    let sample = samples::transform(
        ring,
        &samples::stages(ring, Butterfly::Ntt, 6),
        [0, 48, 1],
        Middle::Nothing,
        [true, false],
    );
    (Launch::new(&sample.program, Tiling { per_stage: true, submission_work: 1, ..fused(8) }), sample)
}

#[test]
fn a_fault_at_any_chance_is_reported_and_spoils_no_later_job() {
    let (mut gpu, (launch, Sample { program, contents })) = (open(Tuning::default()), job());
    let wanted = Ok(model::apply(program.steps().next().unwrap(), &contents));
    assert_eq!(execute(&mut gpu, &launch, &contents), wanted);
    for fault in [Fault::OutOfMemory, Fault::DroppedParameters, Fault::DroppedPass, Fault::DroppedCopies] {
        let mut chances = 0;
        loop {
            block_on(gpu.finish()).unwrap();
            block_on(gpu.release());
            gpu.context.faults = Faults::new(Some((fault, chances)));
            let outcome = execute(&mut gpu, &launch, &contents);
            if !gpu.fault_has_struck() {
                break assert_eq!(outcome, wanted);
            }
            let trouble = outcome.expect_err("the fault went unnoticed");
            assert_eq!(trouble == Trouble::OutOfMemory, fault == Fault::OutOfMemory, "{trouble}");
            assert_eq!(execute(&mut gpu, &launch, &contents), wanted, "after {fault:?} at {chances}");
            chances += 1;
        }
        let least =
            if matches!(fault, Fault::DroppedParameters | Fault::DroppedPass) { LOG_ENTRIES } else { 1 };
        assert!(chances >= least, "{fault:?} had {chances} chances");
        gpu.context.faults = Faults::new(None);
    }
}

#[test]
fn a_pass_whose_parameters_are_lost_touches_nothing() {
    let (launch, Sample { contents, .. }) = job();
    let one_dispatch = Launch { dispatches: launch.dispatches[..1].to_vec(), ..launch.clone() };
    let mut gpu = open(Tuning::default());
    let needs: Vec<_> = launch.program.buffers.iter().map(Need::whole).collect();
    let stores = block_on(gpu.reserve(&needs, CHUNK, BUDGET)).unwrap();
    block_on(gpu.run(&launch, &stores, &mut |_| true)).unwrap();
    send(&mut gpu, &stores[0], &contents[0]).unwrap();

    gpu.context.faults = Faults::new(Some((Fault::DroppedParameters, 0)));
    assert_eq!(block_on(gpu.run(&one_dispatch, &stores, &mut |_| false)), Err(Trouble::Cancelled));
    assert!(block_on(gpu.finish()).is_err());
    assert_eq!(fetch(&mut gpu, &stores[0]).unwrap(), contents[0]);
}

#[test]
fn only_a_queue_whose_work_never_ended_is_not_dropped() {
    let (launch, Sample { contents, .. }) = job();
    // The last finds out only as it closes.
    for (fault, leaks, runs) in [
        (None, false, true),
        (Some(Fault::Lost), false, true),
        (Some(Fault::Hung), true, true),
        (Some(Fault::Hung), true, false),
    ] {
        let mut gpu = open(Tuning { fault: fault.map(|fault| (fault, 0)), ..Tuning::default() });
        let queue = std::sync::Arc::downgrade(&gpu.context.queue.as_core().unwrap());
        if runs {
            assert_eq!(execute(&mut gpu, &launch, &contents).is_ok(), fault.is_none());
        }
        drop(gpu);
        assert_eq!(queue.upgrade().is_some(), leaks, "{fault:?}");
    }
}

#[test]
fn a_download_that_was_under_way_when_work_was_lost_is_refused() {
    let mut gpu = open(Tuning { fault: Some((Fault::DroppedCopies, 0)), ..Tuning::default() });
    let store =
        block_on(gpu.reserve(&[Need { words: 1, table: None, start: 0 }], CHUNK, BUDGET)).unwrap().remove(0);
    send(&mut gpu, &store, &[1]).unwrap();
    for ticket in [0; 2].map(|_| block_on(gpu.request(&store, 0, 1)).unwrap()) {
        assert!(block_on(gpu.collect(ticket, &mut |_| panic!("unproved data was handed over"))).is_err());
    }
}

#[test]
fn a_device_destroyed_behind_the_engines_back_is_an_error() {
    let (launch, Sample { contents, .. }) = job();
    for adopted in [false, true] {
        let mut gpu = open(Tuning::default());
        if adopted {
            gpu = Gpu::adopt(gpu.context.device.clone(), gpu.context.queue.clone(), &Tuning::default())
                .unwrap();
        }
        execute(&mut gpu, &launch, &contents).unwrap();
        gpu.context.device.destroy();
        for _ in 0..2 {
            assert!(matches!(execute(&mut gpu, &launch, &contents), Err(Trouble::Failed(_))));
            block_on(gpu.release());
        }
    }
}

#[test]
fn cancelling_stops_the_submissions_and_bad_stores_are_refused() {
    let (mut gpu, (launch, _)) = (open(Tuning::default()), job());
    let needs: Vec<_> = launch.program.buffers.iter().map(Need::whole).collect();
    let stores = block_on(gpu.reserve(&needs, CHUNK, BUDGET)).unwrap();
    assert_eq!(block_on(gpu.run(&launch, &stores, &mut |done| done < 0.5)), Err(Trouble::Cancelled));
    assert_eq!(gpu.stats.dispatches, launch.dispatch_count() / 2);
    assert!(block_on(gpu.run(&launch, &[stores[1].clone(), stores[1].clone()], &mut |_| true)).is_err());
    let mut overreaching = launch.clone();
    let Group::Alone(step) = &mut overreaching.program.groups[0] else { panic!("a sample is one step") };
    step.target.offset += 5;
    assert!(block_on(gpu.run(&overreaching, &stores, &mut |_| true)).is_err());
    assert!(block_on(gpu.request(&stores[1], 60, 10)).is_err());
    assert_eq!(fetch(&mut gpu, &stores[1]).unwrap(), needs[1].table.as_ref().unwrap().words());
}

#[test]
fn a_job_that_is_cancelled_while_a_full_log_is_read_fails_no_later_job() {
    let (mut gpu, (launch, Sample { program, contents })) = (open(Tuning::default()), job());
    let need = Need { words: 1, table: None, start: 0 };
    let stores = block_on(gpu.reserve(&[need.clone(), need], CHUNK, BUDGET)).unwrap();
    for _ in 1..LOG_ENTRIES {
        block_on(gpu.copy(&stores[0], &stores[1], &mut std::iter::once((0, 0, 1)))).unwrap();
    }
    // New buffers for parameters need no wait, so the first wait is the one for the log.
    gpu.drop_parameters();
    gpu.stop_waiting_on(Some(std::sync::Arc::new(true.into())));
    assert_eq!(block_on(gpu.finish()), Err(Trouble::Cancelled));
    gpu.stop_waiting_on(None);
    let wanted = model::apply(program.steps().next().unwrap(), &contents);
    assert_eq!(execute(&mut gpu, &launch, &contents), Ok(wanted));
}
