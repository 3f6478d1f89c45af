//! Jobs of every kind, on both schedules.

use kronvolve::Op;
use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};

use crate::common::{assert_agree, cases, modulus, prime, random};
use crate::harness::{FUSED, Gpu, PER_STAGE, options, tuning};

#[track_caller]
fn agree(cases: impl IntoIterator<Item = Case>) {
    assert_agree(&[&*FUSED, &*PER_STAGE], cases);
}

#[test]
fn every_power_of_two_agrees_to_past_the_third_pass() {
    let small_tiles = Gpu::new("tiles of 256", options(Tuning { tile_bits: Some(8), ..tuning() }));
    let ntt = |bits: u32| Case::new(Convolve(Op::Poly), prime(), (1 << bits >> 1).max(1));
    let subset = |bits: u32| (bits <= 14).then(|| Case::new(Convolve(Op::Subset), prime(), 1 << bits));
    let cases = |bits| cases::bitwise(bits).chain([ntt(bits)]).chain(subset(bits));
    let three_passes_of_ranks = Case::new(Convolve(Op::Subset), prime(), 1 << 16);
    assert_agree(&[&small_tiles], (8..=17).flat_map(cases));
    assert_eq!(small_tiles.stats(&three_passes_of_ranks).dispatches, 10);
    agree((0..=17).flat_map(cases));
    assert!(small_tiles.stats(&Case::new(Transform(Op::Xor), prime(), 1 << 17)).dispatches > 3);
}

#[test]
fn series_agree_at_every_power_of_two_one_stage_at_a_time() {
    let tasks = [Power(Op::Subset, 3), Exp, Log, Inverse, Compose(vec![2, 7, 1, 8]), Project(5)];
    let cases = |bits: u32| tasks.clone().map(|task| Case::new(task, modulus("1e9"), 1 << bits));
    assert_agree(&[&*PER_STAGE], (0..=8).flat_map(cases));
}

#[test]
fn every_kind_of_job_agrees_in_either_word() {
    agree(catalogue(13));
    agree(catalogue(6).into_iter().map(|case| Case { wide: true, ..case }));
}

#[test]
fn boundary_moduli_agree_on_the_largest_and_on_unreduced_entries() {
    agree(cases::at_boundaries(9));
}

#[test]
fn the_product_by_16_bit_limbs_agrees() {
    let limbs = Gpu::new("no 64-bit integers", options(Tuning { no_int64: true, ..tuning() }));
    let products = |case: &Case| matches!(case.task, Multiply | Convolve(Op::Xor | Op::Subset | Op::Poly));
    assert_agree(&[&limbs], cases::at_boundaries(9).into_iter().filter(products));
}

#[test]
fn short_inputs_are_padded() {
    agree(cases::ragged());
}

#[test]
fn polynomial_products_agree_around_powers_of_two_one_stage_at_a_time() {
    assert_agree(&[&*PER_STAGE], cases::polynomials(10));
}

#[test]
fn long_axes_agree() {
    agree(cases::long_axes());
}

#[test]
fn batches_agree_row_by_row_and_with_a_shared_b() {
    agree(cases::batches(6, 19));
    let tiny_rows = (0..5).flat_map(cases::bitwise);
    agree(tiny_rows.flat_map(|case| [case.clone().batch(1001, 1001), case.batch(1001, 1)]));
}

#[test]
fn random_shapes_and_moduli_agree() {
    agree((10_000..10_200).map(|seed| random::case(seed, 11)));
}

#[test]
fn random_jobs_along_any_dimensions_agree() {
    agree((10_000..10_150).map(|seed| random::shaped_case(seed, 10)));
}

#[test]
fn other_orders_and_short_roots_agree() {
    agree(cases::other_orders(9).into_iter().chain(cases::short_roots()));
}

#[test]
fn projections_agree_on_both_sides_of_the_shared_levels() {
    let case = |bits: u32| Case::new(Project(4), prime(), 1 << bits);
    assert_agree(&[&*FUSED], (0..=14).map(case).chain([case(13).batch(2, 1), case(5).batch(9, 9)]));
}

#[test]
fn every_kind_of_prepared_job_agrees() {
    for case in catalogue(10) {
        let (found, stats) = FUSED.measure(|engine| crate::common::prepared::run_prepared(engine, &case));
        assert_eq!(case.difference(&found, case.expected().as_deref()), None, "{case}");
        crate::harness::assert_ran(&stats);
    }
}
