//! Arrays of several dimensions, the newer axes by their definitions, and projections.

use kronvolve::internals::reference::Random;
use kronvolve::{BigInt, Error, Job, Modulus, Op};

use crate::common::{definitions, modulus, op, prime};
use crate::engine;

#[test]
fn any_mix_of_axes_multiplies_as_its_definition_says() {
    let (engine, mut random) = (engine(), Random(14));
    for _ in 0..300 {
        let mut axis = || {
            let len = 2 + random.below(4);
            let kinds = [Op::Add, Op::Nega, Op::Trunc, Op::Trunc, Op::Same, Op::Max, Op::Min];
            (random.pick(&kinds)(len), len)
        };
        let (ops, lens): (Vec<Op>, Vec<u64>) = [axis(), axis(), axis()].into_iter().unzip();
        let (op, len) = (Op::Digits(ops), lens.into_iter().product());
        let m = modulus(random.pick(&["6", "61", "3329", "998244353", "2^32", "2^64-59", "2^64"]));
        let [a, b] = [0; 2].map(|_| (0..len).map(|_| random.word()).collect::<Vec<u64>>());
        let [big_a, big_b] = [&a, &b].map(|words| words.iter().map(|&word| word.into()).collect::<Vec<_>>());
        let residue = |value: BigInt| m.reduce((value % m.get()).try_into().unwrap());
        let expected: Vec<u64> =
            definitions::convolve(&op, &big_a, &big_b).into_iter().map(residue).collect();
        assert_eq!(engine.convolve(op.clone(), &a, &b, m).unwrap(), expected, "{op} modulo {m}");
    }
}

#[test]
fn a_plan_gives_the_results_shape() {
    let (xor, poly) = (Job::convolve(Op::Xor, prime()), Job::convolve(Op::Poly, prime()));
    let cases: [(Job, [u64; 2], &[u64]); 6] = [
        (xor.clone(), [3, 5], &[8]),
        (xor.clone().batch(3), [6, 3], &[2, 4]),
        (xor.clone().along(&[3, 5, 3], &[0, -1]), [45, 45], &[4, 5, 4]),
        (xor.along_of(&[7, 1, 2], &[5, 3], &[-1]), [14, 15], &[7, 5, 4]),
        (poly.along_of(&[3, 4], &[2, 2], &[0, 1]), [12, 4], &[4, 5]),
        (Job::project(9, prime()).along(&[4, 3], &[0]), [12, 12], &[9, 3]),
    ];
    for (job, lens, shape) in cases {
        assert_eq!(engine().plan::<u32>(&job, &lens).unwrap().shape(), shape, "{job:?}");
    }
}

#[test]
fn a_transform_down_columns_needs_no_other_array() {
    let job = Job::transform(Op::Xor, prime()).along(&[4096, 4096], &[0]);
    assert_eq!(engine().plan::<u32>(&job, &[1 << 24]).unwrap().memory(), 4 << 24);
}

#[test]
fn shapes_that_do_not_suit_their_arrays_are_refused() {
    let job = Job::convolve(Op::Xor, prime());
    let cases = [
        (job.clone().along(&[2, 3], &[2]), "no axis 2"),
        (job.clone().along(&[2, 3], &[-3]), "no axis -3"),
        (job.clone().along(&[2, 3], &[1, -1]), "twice"),
        (job.clone().along(&[2, 3], &[]), "no axis is given"),
        (job.clone().along(&[2, 4], &[0]), "[2, 4]"),
        (job.clone().along(&[6, 0], &[0]), "[6, 0]"),
        (job.clone().along(&[usize::MAX; 3], &[0]), "shape"),
        (job.along_of(&[2, 3], &[3, 2], &[1]), "differ along axis 0"),
        (Job::project(2, prime()).along(&[2, 3], &[0, 1]), "one dimension"),
    ];
    for (job, words) in cases {
        let refusal = engine().run(&job, &[&[1u32; 6], &[1; 6]]).unwrap_err();
        assert!(matches!(&refusal, Error::Invalid(message) if message.contains(words)), "{job:?}: {refusal}");
    }
}

#[test]
fn each_line_has_a_bound_of_its_own() {
    // Each column is one set with weight 1 or -1, so no power grows.
    let a = [1i32, 0, 0, 0, -1, 1];
    let job = Job::power(Op::Xor, 1_000_000_000_000_000_001, Modulus::NONE).along(&[2, 3], &[0]);
    assert_eq!(engine().run(&job, &[&a]).unwrap(), a);
    let counts = [u64::MAX, u64::MAX, 0, 0];
    let job = Job::subset_sums(Op::Xor, modulus("3")).along(&[2, 2], &[0]);
    assert_eq!(engine().run(&job, &[&counts]).unwrap(), [2, 2, 0, 0]);
}

#[test]
fn a_huge_truncated_power_of_integers_has_its_binomial_coefficients() {
    let (exponent, engine) = (1_000_000_000_000_000_000u64, engine());
    let (job, e) = (Job::power(Op::Trunc(4), exponent, Modulus::NONE), BigInt::from(exponent));
    let expected = [1.into(), -e.clone(), &e * (&e - 1) / 2, &e * (1 - &e) * (&e - 2) / 6];
    assert_eq!(engine.run_exact(&job, &[&[-1, 1]]).unwrap().iter().collect::<Vec<_>>(), expected);
    assert_eq!(engine.run(&job, &[&[0i32, 1, 1]]).unwrap(), [0; 4]);
}

#[test]
fn a_projection_may_have_no_values_or_very_many() {
    let (a, w) = ([2u32, 1], [0, 1]);
    assert_eq!(engine().run(&Job::project(0, prime()), &[&a, &w]).unwrap(), []);
    assert!(engine().run_exact(&Job::project(0, Modulus::NONE), &[&a, &w]).unwrap().is_empty());
    // The weight is on x in (2 + x)^i, which is i 2^(i - 1).
    let found = engine().run(&Job::project(100_000, prime()), &[&a, &w]).unwrap();
    let halves = std::iter::successors(Some(499_122_177u64), |power| Some(2 * power % 998_244_353));
    assert!(
        found.into_iter().zip(halves).zip(0..).all(|((it, half), i)| u64::from(it) == i * half % 998_244_353)
    );
    let refusal = engine().run(&Job::project(usize::MAX, prime()), &[&a, &w]).unwrap_err();
    assert!(matches!(refusal, Error::TooLarge(_)), "{refusal}");
}

#[test]
fn copies_of_an_axis_are_a_list() {
    assert_eq!(op("xor@1"), Op::Digits(vec![Op::Xor]));
    assert_eq!(op("trunc:2^2 @ 2, NEGA:3"), Op::Digits(vec![Op::Trunc(4), Op::Trunc(4), Op::Nega(3)]));
    for text in
        ["xor@0", "xor@", "@2", "xor@-1", "xor@2@2", "subset@2", "xor@41", "same:3@1e18", "nega:1", "same"]
    {
        assert!(text.parse::<Op>().is_err(), "{text}");
    }
}
