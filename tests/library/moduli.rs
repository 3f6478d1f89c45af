//! Jobs in blocks, as a caller spreads them with `Moduli`, against the definitions.

use kronvolve::{BigInt, Error, InputBounds, Job, Moduli, Modulus, Norm, Op, Result};

use crate::common::cases::boundary_moduli;
use crate::common::{definitions, modulus, op, prime};
use crate::engine;

/// Two-word entries that are about as large as they can be, so that the primes have nothing to spare.
fn residues(len: usize, seed: u64, modulus: Modulus) -> Vec<BigInt> {
    let below_top = |index: u64| (modulus.get() - 1).saturating_sub((index * seed % 3).into());
    (0..len as u64).map(|index| below_top(index).into()).collect()
}

fn reduced(values: &[BigInt], modulus: Modulus) -> Vec<u64> {
    let modulus = BigInt::from(modulus.get());
    values.iter().map(|value| ((value % &modulus + &modulus) % &modulus).try_into().unwrap()).collect()
}

/// Under one modulus: across four blocks or so, a product within each, and back.
fn round_trip(
    across: &Op,
    within: &Op,
    shape: [usize; 2],
    inputs: [&[BigInt]; 2],
    ring: (Modulus, Norm),
) -> Vec<u64> {
    let (engine, (modulus, norm)) = (engine(), ring);
    let forward = Job::transform(across.clone(), modulus).along(&shape, &[0]);
    let [a, b] = inputs.map(|input| engine.run(&forward, &[&reduced(input, modulus)]).unwrap());
    let product = engine.run(&Job::convolve(within.clone(), modulus).batch(shape[1]), &[&a, &b]).unwrap();
    let back = Job::inverse_transform(across.clone(), modulus).along(&shape, &[0]).norm(norm);
    engine.run(&back, &[&product]).unwrap()
}

fn joined(moduli: &Moduli, answer_under: impl Fn(Modulus) -> Vec<u64>) -> Result<Vec<BigInt>> {
    let answers: Vec<Vec<u64>> = moduli.each().iter().copied().map(answer_under).collect();
    Ok(moduli.join(&answers.iter().map(Vec::as_slice).collect::<Vec<_>>())?.iter().collect())
}

fn bounds(values: &[BigInt]) -> InputBounds {
    let sizes = || values.iter().map(|value| BigInt::from(value.magnitude().clone()));
    InputBounds { sum: sizes().sum(), largest: sizes().max().unwrap(), constant: sizes().next().unwrap() }
}

#[test]
fn a_product_in_blocks_is_exact_under_every_modulus() {
    for (across, blocks) in [("xor,xor", 4), ("add:3", 3), ("nega:4", 4), ("add:4,xor", 8)] {
        for (within, len) in [("xor,xor,xor", 8), ("nega:5", 5), ("trunc:6", 6)] {
            let whole = op(&format!("{within},{across}"));
            let (across, within) = (op(across), op(within));
            for modulus in boundary_moduli() {
                let [a, b] = [1, 5].map(|seed| residues(blocks * len, seed, modulus));
                let under = |ring| round_trip(&across, &within, [blocks, len], [&a, &b], ring);
                let found = match Moduli::for_product(modulus, &across, &within).unwrap() {
                    Some(moduli) => joined(&moduli, |each| under((each, moduli.norm()))).unwrap(),
                    None => under((modulus, Norm::Backward)).into_iter().map(BigInt::from).collect(),
                };
                let expected = reduced(&definitions::convolve(&whole, &a, &b), modulus);
                assert_eq!(
                    found,
                    expected.into_iter().map(BigInt::from).collect::<Vec<_>>(),
                    "{whole}, {modulus}"
                );
            }
        }
    }
}

#[test]
fn a_modulus_that_serves_is_kept_and_an_even_one_is_only_widened() {
    let count = |modulus, across| {
        Moduli::for_product(modulus, &op(across), &Op::Xor).unwrap().map(|it| it.each().len())
    };
    assert_eq!(count(prime(), "add:2^20"), None);
    assert_eq!(count(modulus("1e9+7"), "xor,xor"), None);
    assert_eq!(count(modulus("2^32"), "xor,xor"), Some(1));
    assert_eq!(count(modulus("1e9+7"), "add:4"), Some(3));
}

#[test]
fn a_product_of_integers_in_blocks_has_its_signs_and_all_its_bits() {
    let (across, within) = (op("add:3"), op("nega:4"));
    let job = Job::convolve(op("nega:4,add:3"), Modulus::NONE);
    for bits in [0, 13, 14, 30, 62, 200] {
        let [a, b] =
            [5, 7].map(|seed| (0..12).map(|i| BigInt::from(1 - i * seed % 3) << bits).collect::<Vec<_>>());
        let moduli =
            Moduli::for_integers(&job, &[12, 12], &across, &[bounds(&a), bounds(&b)]).unwrap().unwrap();
        let found =
            joined(&moduli, |each| round_trip(&across, &within, [3, 4], [&a, &b], (each, moduli.norm())));
        assert_eq!(found.unwrap(), definitions::convolve(&op("nega:4,add:3"), &a, &b), "{bits} bits");
    }
}

#[test]
fn a_transform_of_integers_takes_primes_only_past_i64_and_refuses_fractions() {
    let moduli_for =
        |job: Job, a: &[BigInt]| Moduli::for_integers(&job, &[2], &Op::Xor, &[bounds(a)]).unwrap();
    let pair = |first: i64, second: i64| [first, second].map(BigInt::from);
    assert!(moduli_for(Job::transform(Op::Xor, Modulus::NONE), &pair(1 << 61, 1 << 61)).is_none());
    assert!(moduli_for(Job::transform(Op::Xor, Modulus::NONE), &pair(1 << 62, 1 << 62)).is_some());

    let undone = |spectrum: [BigInt; 2]| {
        let moduli = moduli_for(Job::inverse_transform(Op::Xor, Modulus::NONE), &spectrum).unwrap();
        let job = |each| Job::inverse_transform(Op::Xor, each);
        joined(&moduli, |each| engine().run(&job(each), &[&reduced(&spectrum, each)]).unwrap())
    };
    assert_eq!(undone(pair(i64::MAX, -i64::MAX)).unwrap(), pair(0, i64::MAX));
    assert!(undone(pair(i64::MAX, 1 << 62)).unwrap_err().to_string().contains("fractions"));
}

#[test]
fn a_question_with_no_answer_is_an_error() {
    fn refuses<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
        let error: Error = result.unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    refuses(Moduli::for_product(Modulus::NONE, &Op::Xor, &Op::Xor), "for_integers");
    refuses(Moduli::for_product(prime(), &op("trunc:3"), &Op::Xor), "only within");
    refuses(Moduli::for_product(modulus("10"), &op("add:2^36"), &Op::Xor), "prime");
    refuses(
        Moduli::for_integers(&Job::transform(Op::Xor, prime()), &[2], &Op::Xor, &[]),
        "without a modulus",
    );

    let moduli = Moduli::for_product(modulus("1e9+7"), &op("add:4"), &Op::Xor).unwrap().unwrap();
    refuses(moduli.join::<u32>(&[&[1]]), "each of the 3");
    refuses(moduli.join::<u32>(&[&[1], &[1], &[]]), "one length");
}
