//! Jobs that are prepared once and run many times.

use std::ops::ControlFlow;
use std::sync::Mutex;

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Engine, Error, Job, Op, Result};

use crate::common::prepared::run_prepared;
use crate::common::{Runner, assert_agree, cases, modulus, narrow, prime, widen};
use crate::{engine, options};

struct Preparing(Engine);

impl Runner for Preparing {
    fn name(&self) -> String {
        "a prepared job".into()
    }

    fn answer(&self, case: &Case) -> Result<Vec<u64>> {
        run_prepared(&self.0, case)
    }
}

#[test]
fn every_kind_of_job_agrees_in_place_and_into_an_output() {
    assert_agree(
        &[Preparing(engine())],
        catalogue(10).into_iter().chain(cases::batches(6, 3)).chain(cases::ragged()),
    );
}

#[test]
fn each_run_takes_the_values_that_it_is_given() {
    let engine = engine();
    for task in [Log, Inverse, Compose(vec![3, 1, 4]), SubsetSums(Op::Add(4)), Convolve(Op::Subset)] {
        let first = Case::new(task, prime(), 64).batch(2, 2);
        let prepared = engine.prepare::<u32>(&first.job(), &first.input_lens()).unwrap();
        for case in [None, Some(1), Some(2)].map(|seed| Case { seed, ..first.clone() }) {
            let inputs: Vec<Vec<u32>> = case.inputs().iter().map(|words| narrow(words)).collect();
            let mut output = vec![0; 128];
            prepared.run_into(&inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut output).unwrap();
            assert!(Some(widen(&output)) == case.expected(), "{case}");
        }
    }
}

#[test]
fn arrays_of_other_lengths_and_bad_values_are_refused_and_left_alone() {
    let prepared = engine().prepare::<u32>(&Job::log(prime()), &[4]).unwrap();
    let mut output = [9; 4];
    let refusals = [
        (prepared.run_into(&[&[1, 2, 3]], &mut output), "[4]"),
        (prepared.run_into(&[], &mut output), "[4]"),
        (prepared.run_into(&[&[1, 2, 3, 4], &[1]], &mut output), "[4, 1]"),
        (prepared.run_into(&[&[1, 2, 3, 4]], &mut output[..3]), "room for 3"),
        (prepared.run_into(&[&[57, 2, 3, 4]], &mut output), "57"),
        (prepared.run_in_place(&mut output, None), "9"),
    ];
    for (outcome, words) in refusals {
        assert!(matches!(&outcome, Err(Error::Invalid(message)) if message.contains(words)), "{outcome:?}");
    }
    assert_eq!(output, [9; 4]);
}

#[test]
fn each_call_has_its_own_progress_and_cancellation() {
    let case = Case::new(Convolve(Op::Subset), prime(), 1 << 17);
    let engine = Engine::with_options(options().on_progress(|_| ControlFlow::Break(())));
    let prepared = engine.prepare::<u32>(&case.job(), &case.input_lens()).unwrap();
    let inputs: Vec<Vec<u32>> = case.inputs().iter().map(|words| narrow(words)).collect();
    let run_until = |last: f64| {
        let (reports, mut output) = (Mutex::new(Vec::new()), vec![0; 1 << 17]);
        let call = prepared.on_progress(|done| {
            reports.lock().unwrap().push(done);
            if done > last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let outcome = call.run_into(&[&inputs[0], &inputs[1]], &mut output).map(|()| widen(&output));
        drop(call);
        (outcome, reports.into_inner().unwrap())
    };
    let ((whole, all), (cancelled, some)) = std::thread::scope(|scope| {
        let threads = [1.0, 0.2].map(|last| scope.spawn(move || run_until(last)));
        threads.map(|thread| thread.join().unwrap()).into()
    });
    assert_eq!(case.difference(&whole, case.expected().as_deref()), None);
    assert!(all.len() > 2 && all.is_sorted() && all.last() == Some(&1.0), "{all:?}");
    assert!(matches!(cancelled, Err(Error::Cancelled)) && some.last() < Some(&1.0), "{some:?}");

    let by_the_engines = prepared.run_into(&[&inputs[0], &inputs[1]], &mut vec![0; 1 << 17]);
    assert!(matches!(by_the_engines, Err(Error::Cancelled)));
}

#[test]
fn jobs_that_share_an_engines_tables_never_take_the_wrong_one() {
    // Each length is split, so its order and its twiddles differ by direction.
    let mut cases = Vec::new();
    for (len, m) in [(48, "4293918721"), (48, "97"), (360, "4293918721"), (96, "97"), (257, "4294946993")] {
        let add = Op::Add(len as u64);
        let tasks = [Transform(add.clone()), InverseTransform(add.clone()), Convolve(add)];
        cases.extend(tasks.map(|task| Case::new(task, modulus(m), len)));
    }
    assert_agree(&[Preparing(engine())], cases);
}
