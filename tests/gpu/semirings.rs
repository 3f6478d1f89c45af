//! Jobs in the semirings.

use kronvolve::internals::NumberType::{self, F32, F64, I32, I64};
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, semiring_catalogue};
use kronvolve::{Engine, Job, Modulus, Op, Semiring};

use crate::common::assert_agree;
use crate::common::integers::slices;
use crate::common::progress::assert_reports_and_cancels;
use crate::common::semirings::*;
use crate::harness::{FUSED, Gpu, PER_STAGE, assert_ran, options, tuning};
use crate::numbers::has_f64;

/// One domain for each form of term, and for each size of tile.
fn of_each_form() -> impl Iterator<Item = (Semiring, NumberType)> {
    let on_any = [
        (Semiring::MinPlus, F32),
        (Semiring::MaxPlus, I64),
        (Semiring::MaxMin, I32),
        (Semiring::LogSumExp, F32),
    ];
    on_any.into_iter().chain(has_f64().then_some((Semiring::LogSumExp, F64)))
}

#[test]
fn every_kind_of_job_agrees_in_every_semiring() {
    let has_f64 = has_f64();
    let cases =
        |bits| semiring_catalogue(bits).into_iter().filter(move |it| has_f64 || it.plain != Some(F64));
    assert_agree(&[&*FUSED], cases(14).chain(cases(6).map(|case| Case { seed: None, ..case.batch(19, 1) })));
    let partitions = domains().map(|(semiring, number)| Case::in_semiring(Exp, semiring, number, 1 << 11));
    assert_agree(&[&*FUSED], partitions.filter(|it| has_f64 || it.plain != Some(F64)));
    // The schedules differ only in their transforms.
    assert_agree(&[&*PER_STAGE], cases(14).filter(|case| matches!(case.task, Transform(_))));
}

#[test]
fn every_size_and_shape_agrees() {
    for (semiring, number) in of_each_form() {
        let sizes = (1..=13)
            .flat_map(|bits| direct_sums().map(|task| Case::in_semiring(task, semiring, number, 1 << bits)));
        assert_agree(&[&*FUSED], sizes);
    }
    assert_agree(&[&*FUSED, &*PER_STAGE], in_every_shape((Semiring::MinPlus, F32)));
}

#[test]
fn sums_that_are_cut_into_parts_agree() {
    let long = [Convolve(Op::Subset), Exp, Tree]
        .map(|task| Case::in_semiring(task, Semiring::MinPlus, F32, 1 << 16));
    let batch = Case::in_semiring(Convolve(Op::Subset), Semiring::PlusTimes, F32, 1 << 15).batch(2, 1);
    assert_agree(&[&*FUSED], long.into_iter().chain([batch]));
}

#[test]
fn rows_that_do_not_fit_the_gpu_agree() {
    let gpu = Gpu::new("a budget of 96 KiB", options(tuning()).gpu_memory(96 << 10));
    let tasks = direct_sums().into_iter().chain([Transform(Op::And)]);
    assert_agree(&[&gpu], tasks.map(|task| Case::in_semiring(task, Semiring::MinPlus, F32, 1 << 15)));
}

#[test]
fn integers_near_overflow_are_exact_or_refused_from_ram_and_resident() {
    let ((), stats) = FUSED.measure(|engine| {
        assert_exact_or_overflow::<i64>(Semiring::MaxPlus, &|job, inputs| engine.run(job, &slices(inputs)));
        assert_exact_or_overflow::<i32>(Semiring::MaxMin, &|job, inputs| engine.run(job, &slices(inputs)));
        assert_exact_or_overflow::<i32>(Semiring::MaxPlus, &|job, inputs| {
            let arrays: Vec<_> = inputs.iter().map(|input| engine.upload(input).unwrap()).collect();
            engine.run_resident(job, &arrays.iter().collect::<Vec<_>>())?.download()
        });
    });
    assert_ran(&stats);
}

#[test]
fn floats_of_any_size_neither_underflow_nor_lose_the_zero() {
    let has_f64 = has_f64();
    let ((), stats) = FUSED.measure(|engine| {
        assert_logarithms_lie_any_distance_apart::<f32>(engine, 1e37);
        if has_f64 {
            assert_logarithms_lie_any_distance_apart::<f64>(engine, 1e306);
        }
        assert_float_totals_overflow(engine);
    });
    assert_ran(&stats);
}

#[test]
fn a_chain_of_jobs_stays_on_the_gpu_and_a_wrong_infinity_is_refused_there() {
    let (partitions, zeta) = (Job::exp(Modulus::NONE), Job::transform(Op::And, Modulus::NONE));
    let (result, stats) = FUSED.measure(|engine| {
        let mut array = engine.upload(&[0.0, 4.0, 1.0, f32::INFINITY])?;
        for job in [&partitions, &zeta] {
            engine.run_resident_in_place(&job.clone().semiring(Semiring::MinPlus), &mut array, None)?;
        }
        array.download()
    });
    assert_eq!(result.unwrap(), [0.0, 4.0, 1.0, 5.0]);
    assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (16, 16));

    let wrong = |engine: &Engine| {
        engine.run_resident(&zeta.semiring(Semiring::MaxPlus), &[&engine.upload(&[f32::INFINITY])?]).map(drop)
    };
    assert!(FUSED.measure(wrong).0.is_err_and(|error| error.to_string().contains("inf")));
}

#[test]
fn a_direct_sum_reports_its_progress_and_can_be_cancelled() {
    let case = Case::in_semiring(Convolve(Op::Subset), Semiring::MinPlus, F32, 1 << 15);
    let short = kronvolve::internals::Tuning { submission_work: Some(1 << 20), ..tuning() };
    assert_reports_and_cancels(options(short), &case, |engine| case.run(engine));
}
