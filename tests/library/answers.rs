//! Small jobs of every kind, at every SIMD level.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Matrix, Op};

use crate::Cpu;
use crate::common::{assert_agree, cases, modulus, op, prime, random};

#[track_caller]
fn agree(cases: impl IntoIterator<Item = Case>) {
    assert_agree(&Cpu::every_level(&[1]), cases);
}

#[test]
fn bitwise_jobs_agree_at_every_power_of_two() {
    agree((0..=16).flat_map(cases::bitwise));
}

#[test]
fn subset_jobs_agree_at_every_power_of_two() {
    let tasks = [
        Convolve(Op::Subset),
        Power(Op::Subset, 3),
        Exp,
        Log,
        Inverse,
        Compose(vec![2, 7, 1, 8]),
        Project(5),
    ];
    for modulus in ["998244353", "4294967291", "1e9", "2^64"].map(modulus) {
        agree((0..=12).flat_map(|bits| tasks.clone().map(|task| Case::new(task, modulus, 1 << bits))));
    }
}

#[test]
fn every_kind_of_job_agrees_in_either_word() {
    agree([6, 9, 12].into_iter().flat_map(catalogue));
    agree(catalogue(8).into_iter().map(|case| Case { wide: true, ..case }));
}

#[test]
fn boundary_moduli_agree_on_the_largest_and_on_unreduced_entries() {
    agree([3, 11].into_iter().flat_map(cases::at_boundaries));
}

#[test]
fn batches_of_short_products_agree() {
    agree(cases::short_products());
}

#[test]
fn subset_sums_along_one_long_digit_agree_in_any_shape() {
    for modulus in ["998244353", "1e9", "2^64", "1"].map(modulus) {
        let case = |len: u64| Case::new(SubsetSums(Op::Add(len)), modulus, len as usize);
        agree([13, 16, 25, 26, 97, 600].map(case));
        agree([case(17).batch(3, 3), case(14).along([&[2, 14, 3]; 2], &[1])]);
    }
}

#[test]
fn composite_cycles_agree_whether_or_not_they_are_padded() {
    for modulus in ["998244353", "2013265921", "1e9+7", "2^64"].map(modulus) {
        let ops = [
            ("add:18", 18),
            ("add:1000", 1000),
            ("nega:360", 360),
            ("add:60", 3600),
            ("or,nega:100,add:3", 600),
        ];
        agree(ops.map(|(text, len)| Case::new(Convolve(op(text)), modulus, len)));
    }
}

#[test]
fn matrices_on_bits_agree_at_every_length_and_stride() {
    let matrix = |bit: i32| Op::Matrix(Matrix::new(2, [-2, 2 * bit + 1, -5, 5 * bit + 2]).unwrap());
    for (below, stride) in [(None, 1), (Some("xor"), 2), (Some("same:3"), 3), (Some("same:8"), 8)] {
        for (bits, modulus) in
            (1..=13).zip(["998244353", "4294967291", "1e9", "2^32", "2^64"].into_iter().cycle())
        {
            let digits = Op::Digits(below.map(op).into_iter().chain((0..bits).map(matrix)).collect());
            let tasks = [Transform(digits.clone()), InverseTransform(digits.clone()), Convolve(digits)];
            agree(tasks.map(|task| Case::new(task, self::modulus(modulus), stride << bits)));
        }
    }
}

#[test]
fn products_agree_in_words_of_128_bits() {
    for modulus in ["2^55", "2^64", "3*2^60"].map(modulus) {
        let tasks = [Convolve(Op::Xor), Power(Op::Xor, 5), Convolve(op("max:3,xor@9")), SubsetSums(Op::Xor)];
        agree(tasks.map(|task| Case::new(task, modulus, 1500)));
    }
}

#[test]
fn short_inputs_are_padded() {
    agree(cases::ragged());
}

#[test]
fn polynomial_products_agree_around_powers_of_two() {
    agree(cases::polynomials(12));
}

#[test]
fn spectra_are_in_natural_order_at_every_length_and_stride() {
    agree(cases::natural_orders(14));
}

#[test]
fn spectra_are_in_the_other_orders_at_every_length_and_stride() {
    agree(cases::other_orders(13));
}

#[test]
fn products_agree_where_the_root_is_too_short() {
    agree(cases::short_roots());
}

#[test]
fn many_truncating_axes_agree_under_moduli_with_and_without_small_factors() {
    let ops =
        [("trunc:3", 729), ("trunc:2@7,trunc:3", 384), ("trunc:3,xor,trunc:2,max:3,trunc:4,nega:2", 288)];
    for m in ["1", "2", "5", "7", "49", "998244353", "1e9+7", "1e9", "2^64", "2^61-1"].map(modulus) {
        agree(ops.iter().flat_map(|&(name, len)| {
            [Convolve(op(name)), Power(op(name), 5)].map(|task| Case::new(task, m, len).batch(2, 1))
        }));
    }
}

#[test]
fn long_axes_agree() {
    agree(cases::long_axes());
}

#[test]
fn batches_agree_row_by_row_and_with_a_shared_b() {
    agree([(6, 1), (6, 19), (9, 3)].into_iter().flat_map(|(bits, rows)| cases::batches(bits, rows)));
}

#[test]
fn rows_shorter_than_a_vector_agree() {
    for rows in [2, 7, 16, 67] {
        let subset = (0..6)
            .flat_map(|bits| [Convolve(Op::Subset), Exp].map(|task| Case::new(task, prime(), 1 << bits)));
        let singles = (0..6).flat_map(cases::bitwise).chain(subset);
        agree(singles.flat_map(|case| [case.clone().batch(rows, rows), case.batch(rows, 1)]));
    }
}

#[test]
fn huge_exponents_agree_with_and_without_the_root() {
    let shapes = [
        ("xor", 64),
        ("and", 64),
        ("add:7", 49),
        ("add:10", 100),
        ("add:16", 16),
        ("add:17", 17),
        ("subset", 64),
    ];
    for modulus in ["998244353", "1e9", "2^58", "2^64", "4294967295"].map(modulus) {
        for exponent in [0, 1, 2, 1_000_000_000_000_000_000, u64::MAX] {
            agree(shapes.map(|(name, len)| Case::new(Power(op(name), exponent), modulus, len)));
        }
    }
}

#[test]
fn subset_sums_agree_for_every_size_up_to_sixteen() {
    for modulus in ["998244353", "720720", "2^64"].map(modulus) {
        agree((2..=16).map(|len| Case::new(SubsetSums(Op::Add(len)), modulus, (len * len) as usize)));
    }
}

#[test]
fn random_shapes_and_moduli_agree() {
    agree((0..1500).map(|seed| random::case(seed, 11)));
}

#[test]
fn random_jobs_along_any_dimensions_agree() {
    agree((0..1500).map(|seed| random::shaped_case(seed, 10)));
}
