//! Packed bits, the greatest entries, and the jobs between transforms.

use kronvolve::internals::NumberType::{F32, F64, I32, I64};
use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, array_catalogue};
use kronvolve::{Job, Op};

use crate::common::arrays::{
    assert_right_at_the_extremes, edge_cases, packed_cases, random_case, top_of, tops_of_jobs,
};
use crate::common::bitsets::assert_streams;
use crate::common::{assert_agree, modulus};
use crate::harness::{FUSED, Gpu, PER_STAGE, assert_ran, options, tuning};

/// Those that the adapter has the types for.
fn within_reach(cases: impl IntoIterator<Item = Case>) -> impl Iterator<Item = Case> {
    let has_f64 = FUSED.measure(|engine| engine.adapter().unwrap().float64).0;
    cases.into_iter().filter(move |case| has_f64 || case.plain != Some(F64))
}

#[test]
fn every_kind_of_job_agrees_on_both_schedules() {
    assert_agree(&[&*FUSED, &*PER_STAGE], within_reach(array_catalogue(13)));
    assert_ran(&FUSED.measure(assert_right_at_the_extremes).1);
}

#[test]
fn every_size_agrees() {
    let cases = packed_cases(18).into_iter().chain(edge_cases(70_000)).chain(tops_of_jobs());
    assert_agree(&[&*FUSED], within_reach(cases));
}

#[test]
fn random_shapes_agree() {
    assert_agree(&[&*FUSED], (0..200).map(|seed| random_case(seed, &[I32, I64, F32])));
}

#[test]
fn an_index_carries_into_its_high_part() {
    let mut values = vec![1f32; (1 << 20) + 5000];
    (values[(1 << 20) + 4999], values[(1 << 20) - 1]) = (-9.0, 4.0);
    let (found, stats) = FUSED.measure(|engine| top_of(engine, &values, 3));
    assert_eq!(found, [((1 << 20) + 4999, -9.0), ((1 << 20) - 1, 4.0), (0, 1.0)]);
    assert_ran(&stats);
}

#[test]
fn only_the_bits_go_up_and_only_the_top_comes_down() {
    let stats = FUSED.stats(&Case::plain(Walsh, I32, 1 << 18).top(4));
    assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (1 << 15, 4 * 3 * 4));
    let stats = FUSED.stats(&Case::new(PackedTransform(Op::Or), modulus("2"), 1 << 18));
    assert_eq!((stats.bytes_uploaded, stats.bytes_downloaded), (1 << 15, 1 << 15));

    let job = Job::walsh().batch(1 << 10).top(1);
    let plan = FUSED.measure(|engine| engine.plan::<i32>(&job, &[1 << 30]).unwrap()).0;
    assert!(plan.gpu_memory() < 128 << 20, "{plan}");
}

#[test]
fn jobs_past_a_binding_the_budget_and_ram_agree() {
    let len = 1 << 16;
    let cases = [
        Case::new(PackedTransform(Op::And), modulus("2"), 32 * len),
        Case::plain(Walsh, I32, len),
        Case::plain(Walsh, I64, len).top(5),
        Case::plain(Walsh, I32, 256).batch(len / 256, 1).top(2),
        Case::plain(Transform(Op::Or), I32, len).top(2000),
    ];
    let bindings =
        Gpu::new("bindings of 32 KiB", options(Tuning { binding_bytes: Some(32 << 10), ..tuning() }));
    let budget = Gpu::new("a budget of 128 KiB", options(tuning()).gpu_memory(128 << 10).memory(4 << 20));
    assert_agree(&[&bindings, &budget], cases);
    assert_agree(&[&bindings], [Sum, Maximum, Abs, Subtract].map(|task| Case::plain(task, I64, len + 1)));

    let from_disk = Gpu::new("64 KiB of RAM", options(tuning()).memory(64 << 10));
    assert_ran(&from_disk.measure(|engine| assert_streams(engine, 16)).1);
}
