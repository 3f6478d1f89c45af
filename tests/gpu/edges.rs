//! Every size from 1 to past the last at which a ranked product or an NTT changes its kernels.
//!
//! Those sizes depend on the workgroup memory, so each case runs with the usual 32 KiB and with the downlevel limit.

use std::sync::LazyLock;

use kronvolve::internals::Tuning;
use kronvolve::internals::reference::Case;
use kronvolve::internals::reference::Task::*;
use kronvolve::{Modulus, Op};

use crate::common::{assert_agree, cases, modulus, prime};
use crate::harness::{FUSED, Gpu, options, tuning};

static DOWNLEVEL: LazyLock<Gpu> = LazyLock::new(|| {
    Gpu::new("downlevel workgroup memory", options(Tuning { workgroup_bytes: Some(16_352), ..tuning() }))
});

#[track_caller]
fn agree(cases: impl IntoIterator<Item = Case>) {
    assert_agree(&[&*FUSED, &*DOWNLEVEL], cases);
}

/// The largest prime of one word, and the largest rings of one word and of two.
fn full_moduli() -> [Modulus; 3] {
    ["4294967291", "2^32", "2^64"].map(modulus)
}

/// With entries that are not reduced, and with every entry M - 1.
fn at_both_extremes(case: Case) -> [Case; 2] {
    [Case { seed: None, ..case.clone() }, case]
}

fn subset(modulus: Modulus, bits: u32) -> Case {
    Case::new(Convolve(Op::Subset), modulus, 1 << bits)
}

#[test]
fn the_two_limits_take_different_plans() {
    let case = subset(prime(), 10);
    assert!(DOWNLEVEL.stats(&case).gpu_traffic_bytes > FUSED.stats(&case).gpu_traffic_bytes);
}

#[test]
fn subset_convolutions_agree_under_every_boundary_modulus_to_past_one_dispatch() {
    let sizes = |modulus| (0..=12).map(move |bits| subset(modulus, bits));
    agree(cases::boundary_moduli().into_iter().flat_map(sizes).flat_map(at_both_extremes));
    assert!(FUSED.stats(&subset(prime(), 12)).dispatches > 1);
}

#[test]
fn subset_convolutions_agree_to_past_one_pass_over_the_upper_bits() {
    agree((13..=17).flat_map(|bits| full_moduli().map(|modulus| subset(modulus, bits))));
    assert_eq!(FUSED.stats(&subset(prime(), 17)).dispatches, 7);
}

#[test]
fn batches_of_subset_convolutions_agree_when_they_leave_a_workgroup_part_full() {
    let batches = |modulus, bits: u32| {
        let rows = (600 >> bits) + 3;
        [rows, 1].map(|rows_of_b| subset(modulus, bits).batch(rows, rows_of_b))
    };
    agree((0..=13).flat_map(|bits| full_moduli().map(|modulus| batches(modulus, bits))).flatten());
}

#[test]
fn batches_of_short_products_agree() {
    assert_agree(&[&*FUSED], cases::short_products());
}

#[test]
fn series_agree_to_past_the_levels_that_share_dispatches() {
    let tasks = [Exp, Log, Inverse, Power(Op::Subset, 3), Compose(vec![2, 7, 1, 8])];
    let mut cases = Vec::new();
    for (bits, modulus) in (0..=14).flat_map(|bits| full_moduli().map(|modulus| (bits, modulus))) {
        // All but exp are compositions, so at the dearer sizes one stands for them.
        for task in &tasks[..if bits <= 9 { tasks.len() } else { 2 }] {
            let case = Case::new(task.clone(), modulus, 1 << bits);
            cases.extend((bits <= 9).then(|| Case { seed: None, ..case.clone() }));
            cases.extend((bits <= 9 || bits == 13).then(|| case.clone().batch(3, 3)));
            cases.push(case);
        }
    }
    agree(cases);
}

#[test]
fn polynomial_products_agree_to_past_one_pass() {
    let full_prime = modulus("4293918721");
    let products = cases::polynomials(14).into_iter().map(|case| match case.modulus == prime() {
        true => Case { modulus: full_prime, ..case },
        false => case,
    });
    let short = |case: &Case| case.lens[0] <= 1 << 6;
    agree(products.flat_map(|case| {
        let batches = [3, 1].map(|rows_of_b| case.clone().batch(3, rows_of_b));
        batches.into_iter().filter(short).chain([case])
    }));
}

#[test]
fn spectra_are_in_natural_order_at_every_length_and_stride() {
    agree(cases::natural_orders(14));
}
