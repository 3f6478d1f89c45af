//! One case for each kind of job, axis and ring, so that together they reach every kernel.

use super::case::Case;
use super::task::Task::{self, *};
use crate::Op::{self, Add, And, Digits, Max, Min, Nega, Or, Poly, Same, Subset, Trunc, Xor};
use crate::algebra::NumberType;
use crate::{Matrix, Modulus, Order, Semiring};

/// A prime with roots of order 2^23, 7 and 17.
const NTT_PRIME: u128 = 998_244_353;
/// A prime with roots of order 2^20, 9, 5, 7 and 13.
const SMOOTH_PRIME: u128 = 4_293_918_721;
/// A prime with roots of order 2^4 and 257.
const RADER_PRIME: u128 = 4_294_946_993;
/// A prime with no small root but -1.
const ROOTLESS_PRIME: u128 = 1_000_000_007;
/// The largest prime of one word, whose sums overflow it.
const FULL_PRIME: u128 = 4_294_967_291;

/// A prime of two words whose longest root of order 2^k has order 2^6.
const SHORT_ROOTED_PRIME: u128 = 4_294_968_001;
/// The prime of FIPS 203, with a root of order 2^8.
const KYBER_PRIME: u128 = 3329;

/// A prime of two words, with roots of order 2^32, 3, 5, 17 and 257.
const GOLDILOCKS: u128 = 0xffff_ffff_0000_0001;
/// A prime of two words, with no root of order 4.
const MERSENNE_PRIME: u128 = (1 << 61) - 1;

/// A 2 x 2 matrix for each bit, which differs from those of its neighbours. Each has the determinant 1 or -1.
fn matrices_on_bits(bits: u32) -> Op {
    let matrices = [[1, -1, 0, 1], [0, 1, 1, -1], [-1, 0, 1, 1]].map(|entries| Matrix::new(2, entries));
    let matrices = matrices.map(|matrix| Op::Matrix(matrix.expect("four entries")));
    Digits(matrices.into_iter().cycle().take(bits as usize).collect())
}

/// The cases, each with as many entries as its axes allow up to `2^bits`, for `bits` of 6 or more.
pub fn catalogue(bits: u32) -> Vec<Case> {
    let len = 1usize << bits;
    let power_of = |base: usize| base.pow(len.ilog(base));
    // Its determinant is 1, so it has an inverse under every modulus.
    let matrix = Op::Matrix(Matrix::new(3, [2, 3, 1, 3, 5, -4, 4, 6, 3]).expect("nine entries"));
    let mixed = |low: Vec<Op>, span: usize| {
        let digits = (len / span).ilog2() as usize;
        (
            Digits(low.into_iter().chain([Or, Xor, And].into_iter().cycle().take(digits)).collect()),
            span << digits,
        )
    };
    let (every_axis, every_len) = mixed(vec![Add(3), Max(3), matrix.clone(), And], 54);
    let (two_cycles, two_len) = mixed(vec![Min(3), Add(4), Add(5)], 60);
    let long_prime = if len < 257 { 61 } else { 257 };
    let cases = [
        (Transform(Xor), NTT_PRIME, len),
        (InverseTransform(Xor), FULL_PRIME, len),
        (Transform(Or), 1 << 32, len - 3),
        (InverseTransform(And), 1 << 64, len),
        (Transform(Max(5)), NTT_PRIME, power_of(5)),
        (InverseTransform(Min(len as u64 - 1)), 1 << 58, len - 1),
        (Transform(Add(len as u64)), NTT_PRIME, len),
        (InverseTransform(Add(len as u64)), GOLDILOCKS, len),
        (Transform(Add(60)), GOLDILOCKS, 60),
        (InverseTransform(Add(12)), SMOOTH_PRIME, power_of(12)),
        (Transform(Add(257)), RADER_PRIME, 257),
        (Transform(matrix.clone()), 1 << 64, power_of(3)),
        (InverseTransform(matrices_on_bits(bits)), NTT_PRIME, len),
        (Convolve(matrices_on_bits(bits)), FULL_PRIME, len),
        (InverseTransform(every_axis.clone()), SMOOTH_PRIME, every_len),
        (Convolve(Xor), NTT_PRIME, len),
        (Convolve(Xor), 1_000_000_000, len),
        (Convolve(Xor), 1 << 64, len),
        (Convolve(Xor), 1_000_000_000_000_000_000, len / 2),
        (Convolve(Or), FULL_PRIME, len),
        (Convolve(And), 1_000_000_000, len - 1),
        (Convolve(Max(len as u64)), ROOTLESS_PRIME, len),
        (Convolve(Min(3)), 1 << 64, power_of(3)),
        (Convolve(Add(7)), NTT_PRIME, power_of(7)),
        (Convolve(Add(3)), 999_999_999, power_of(3)),
        (Convolve(Add(long_prime)), ROOTLESS_PRIME, long_prime as usize),
        (Convolve(matrix), 1_000_000_000, power_of(3)),
        (Convolve(every_axis), 1 << 32, every_len),
        (Convolve(Subset), NTT_PRIME, len),
        (Convolve(Subset), 1 << 64, len / 2),
        (Convolve(Poly), NTT_PRIME, len / 2),
        (Convolve(Poly), ROOTLESS_PRIME, len / 4 + 1),
        (Convolve(Poly), 1 << 64, len / 4),
        (Convolve(Poly), GOLDILOCKS, len / 4),
        (Convolve(Nega(len as u64)), NTT_PRIME, len),
        (Convolve(Nega(len.min(256) as u64)), KYBER_PRIME, len.min(256)),
        (Convolve(Nega(64)), SHORT_ROOTED_PRIME, 64),
        (Convolve(Digits(vec![Nega(5), Same(3), Trunc(4)])), 1 << 32, 60),
        (Convolve(Trunc(4)), NTT_PRIME, power_of(4).min(1024)),
        (Multiply, FULL_PRIME, len),
        (Power(Xor, 1_000_000_000_000_000_000), NTT_PRIME, len),
        (Power(Xor, 11), 1_000_000_000, len),
        (Power(And, 0), 1 << 64, len),
        (Power(Add(10), 5), 1 << 58, power_of(10)),
        (Power(two_cycles, 3), ROOTLESS_PRIME, two_len),
        (Power(Add(19), 6), NTT_PRIME, power_of(19)),
        (Power(Subset, 5), 1 << 32, len / 4),
        (Power(Poly, 3), ROOTLESS_PRIME, len / 8),
        (SubsetSums(Xor), NTT_PRIME, len / 4),
        (SubsetSums(Add(6)), 1_000_000_000, power_of(6) / 6),
        (SubsetSums(Add(23)), NTT_PRIME, 23),
        (Exp, NTT_PRIME, len),
        (Log, MERSENNE_PRIME, len / 2),
        (Inverse, 1_000_000_000, len / 2),
        (Compose(vec![7, u64::MAX, 0, 5]), FULL_PRIME, len / 4),
        (Project(4), NTT_PRIME, len / 4),
    ];
    let modulus = |value: u128| value.to_string().parse::<Modulus>().expect("a supported modulus");
    let in_sequency_order = Case::new(Transform(Xor), modulus(NTT_PRIME), len).order(Order::Sequency);
    let cases = cases.into_iter().map(|(task, value, len)| Case::new(task, modulus(value), len));
    cases.chain([in_sequency_order]).collect()
}

/// The same for integers and floats, for `bits` from 6 to 14. Only the cases on `f64` need more than any GPU has.
pub fn plain_catalogue(bits: u32) -> Vec<Case> {
    let len = 1usize << bits;
    let matrix = Op::Matrix(Matrix::new(3, [1, 1, 0, 0, 1, -1, 1, 0, 2]).expect("nine entries"));
    let mixed = Digits(vec![Min(3), Xor, matrix.clone(), Or]);
    let on_any = [
        (Transform(Xor), len),
        (InverseTransform(Xor), len),
        (Transform(Max(len as u64 - 1)), len - 1),
        (InverseTransform(And), len - 3),
        (Transform(matrix), 3usize.pow(len.ilog(3))),
        (Transform(matrices_on_bits(bits)), len),
        (Convolve(Xor), len),
        (Convolve(Or), len / 4),
        (Convolve(mixed), 35),
        (Multiply, len),
        (Power(Xor, 3), 64),
        (Power(Min(5), 0), 25),
        (Convolve(Subset), len),
        (Exp, 64),
    ];
    let on_integers = [(Convolve(Poly), len / 4)];
    let on_floats = [(Log, 64), (Inverse, 64), (Power(Subset, 3), 64), (Project(4), 64)];
    let types = [NumberType::I32, NumberType::I64, NumberType::F32, NumberType::F64];
    let cases = |number: NumberType| {
        let tasks = on_any.iter().chain(if number.is_float() { &on_floats[..] } else { &on_integers[..] });
        let in_sequency_order = Case::plain(Transform(Xor), number, len).order(Order::Sequency);
        tasks.map(move |(task, len)| Case::plain(task.clone(), number, *len)).chain([in_sequency_order])
    };
    types.into_iter().flat_map(cases).collect()
}

/// A convolution and a tree in each semiring on each of its types, with the other jobs by turns. For `bits` from 6 to 14.
pub fn semiring_catalogue(bits: u32) -> Vec<Case> {
    let len = 1usize << bits;
    let others = [
        (Transform(Or), len - 3),
        (Exp, len / 4),
        (Transform(And), len),
        (Power(Subset, 3), len / 16),
        (Transform(Digits(vec![Min(3), Same(2), Or, Max(len as u64 / 16 + 1)])), len / 2),
    ];
    let (mut cases, mut turns) = (Vec::new(), others.iter().cycle());
    for semiring in Semiring::ALL {
        let floats = [NumberType::F32, NumberType::F64].into_iter();
        for number in
            floats.chain([NumberType::I32, NumberType::I64].into_iter().filter(|_| semiring.chooses()))
        {
            let tasks = [(Convolve(Subset), len), (Tree, len / 4)].into_iter().chain(turns.next().cloned());
            cases.extend(tasks.map(|(task, len)| Case::in_semiring(task, semiring, number, len)));
        }
    }
    cases
}

/// Packed bits, the greatest entries, and the jobs between transforms, for `bits` from 6 to 14.
pub fn array_catalogue(bits: u32) -> Vec<Case> {
    let len = 1usize << bits;
    let modulus = |value: u128| value.to_string().parse::<Modulus>().expect("a supported modulus");
    let mut cases = vec![
        Case::new(PackedTransform(Or), modulus(2), 32 * len),
        Case::new(PackedTransform(And), modulus(2), 3 * len),
        Case::new(PackedTransform(Or), modulus(2), 8).batch(len, 1),
        Case::new(Subtract, modulus(FULL_PRIME), len),
        Case::new(Sum, modulus(FULL_PRIME), len - 3),
        Case::new(Sum, modulus(1_000_000_000_000_000_000), len + 3),
    ];
    let table = [5, len / 8 + 1, 3];
    for number in [NumberType::I32, NumberType::I64, NumberType::F32, NumberType::F64] {
        let plain = |task, len| Case::plain(task, number, len);
        cases.extend([
            plain(Walsh, len),
            plain(Walsh, len).top(4),
            plain(Walsh, 16).batch(len / 4, 1).top(1),
            plain(Slice(1..len), len).top(len / 10),
            plain(Task::Add, len).along([&table, &[table[1], 1]], &[-1]),
            plain(Abs, len),
            plain(Sum, len).along([&table, &table], &[0, 1]),
            plain(Maximum, len - 1).batch(3, 1),
            plain(Minimum, len).along([&table, &table], &[0, 2]),
        ]);
    }
    cases
}

/// What `kronvolve check` runs: each kind of job as a batch of tiny rows that share a workgroup, and at a size that takes two passes. Ranks take
/// two only in a longer row.
pub fn checked_cases() -> impl Iterator<Item = Case> {
    let largest = |case| Case { seed: None, ..case };
    let long_rows = catalogue(17).into_iter().filter(|case| matches!(case.task, Task::Convolve(Op::Subset)));
    catalogue(6)
        .into_iter()
        .map(move |case| largest(case).batch(5, 1))
        .chain(catalogue(14))
        .chain(long_rows)
        .chain(plain_catalogue(14))
        .chain(semiring_catalogue(6).into_iter().map(|case| case.batch(5, 1)))
        .chain(semiring_catalogue(14))
        .chain(array_catalogue(14))
}
