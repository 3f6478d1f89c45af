//! Jobs large enough for cache blocking, threads and the loop over the top bits of a subset convolution.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, catalogue};
use kronvolve::{Engine, Op};

use crate::common::{Runner, assert_agree, cases, modulus, narrow, op, prime, random};
use crate::{Cpu, engine, options};

#[track_caller]
fn agree(cases: impl IntoIterator<Item = Case>) {
    assert_agree(&Cpu::every_level(&[1, 2]), cases);
}

#[test]
fn bitwise_jobs_agree() {
    agree([17, 18, 20].into_iter().flat_map(cases::bitwise));
}

#[test]
fn the_largest_entries_survive_twenty_stages() {
    for modulus in ["1073741823", "2147483647", "4294967291", "2^32", "2^64"].map(modulus) {
        let tasks = [Transform(Op::Xor), InverseTransform(Op::Or), Convolve(Op::And)];
        agree(tasks.map(|task| Case { seed: None, ..Case::new(task, modulus, 1 << 20) }));
    }
}

#[test]
fn every_kind_of_job_agrees() {
    // These two are slow in the reference, and are made of the same passes as the rest.
    agree(
        catalogue(17).into_iter().filter(|case| !matches!(case.task, Power(Op::Add(19), _) | SubsetSums(_))),
    );
}

#[test]
fn subset_convolutions_agree() {
    let sizes = [("1e9+7", 19), ("4294967291", 18), ("1e9", 18), ("2^64", 17)];
    agree(sizes.map(|(text, bits)| Case::new(Convolve(Op::Subset), modulus(text), 1 << bits)));
}

#[test]
fn subset_jobs_agree_with_ever_less_memory() {
    for task in [Convolve(Op::Subset), Exp, Log, Power(Op::Subset, 3)] {
        let case = Case::new(task, prime(), 1 << 16);
        let limited = [4 << 20, 3 << 20, 2 << 20].map(|memory| {
            let engine = Engine::with_options(options().memory(memory));
            assert!(engine.plan::<u32>(&case.job(), &case.input_lens()).unwrap().memory() <= memory);
            Cpu { name: format!("{memory} bytes"), engine }
        });
        assert_agree(&limited, [case]);
    }
}

#[test]
fn polynomial_products_agree() {
    let lens = [[1 << 17, 1 << 17], [(1 << 16) + 1, (1 << 16) + 1], [200_000, 50], [3, 250_000]];
    agree(lens.map(|lens| Case { lens, ..Case::new(Convolve(Op::Poly), prime(), 0) }));
}

#[test]
fn batches_agree() {
    for (name, len, rows) in [
        ("xor", 16, 20_001),
        ("subset", 1024, 130),
        ("or", 1 << 17, 3),
        ("poly", 100, 700),
        ("add:3", 9, 9001),
    ] {
        let case = Case::new(Convolve(op(name)), prime(), len);
        agree([case.clone().batch(rows, rows), case.batch(rows, 1)]);
    }
}

#[test]
fn more_threads_than_divide_the_work_agree() {
    let cpu = Cpu { name: "7 threads".into(), engine: Engine::with_options(options().threads(7)) };
    assert_agree(&[cpu], cases::splittable());
}

#[test]
fn a_prime_axis_near_a_million_has_the_entries_of_the_definition() {
    const LEN: usize = 1_000_003;
    let case = Case::new(Convolve(Op::Add(LEN as u64)), prime(), LEN);
    let (inputs, found) =
        (case.inputs(), Cpu { name: String::new(), engine: engine() }.answer(&case).unwrap());
    for t in [0, 1, 2, 475_712, 524_288, LEN - 1] {
        let sum: u128 = (0..LEN).map(|i| inputs[0][i] as u128 * inputs[1][(LEN + t - i) % LEN] as u128).sum();
        assert_eq!(found[t] as u128, sum % prime().get(), "entry {t}");
    }
}

#[test]
fn the_transform_of_a_long_prime_axis_is_a_polynomial_at_each_power_of_the_root() {
    const LEN: usize = 100_003;
    let (add, modulus) = (Op::Add(LEN as u64), random::prime_with_root(LEN as u64, 1 << 31));
    let case = Case::new(Transform(add.clone()), modulus, LEN);
    let (a, found) = (&case.inputs()[0], case.run(&engine()).unwrap());

    let mut powers = vec![0u64; LEN];
    powers[1] = 1;
    engine().transform(add.clone(), &mut powers, modulus).unwrap();
    let times_root = |x: u64| x * powers[1] % modulus.get() as u64;
    assert!(powers[1] != 1 && (0..LEN).all(|i| times_root(powers[i]) == powers[(i + 1) % LEN]));
    for i in [0, 1, 77_777, LEN - 1] {
        let sum: u128 = (0..LEN).map(|j| a[j] as u128 * powers[i * j % LEN] as u128).sum();
        assert_eq!(found[i] as u128, sum % modulus.get(), "entry {i}");
    }

    let mut back = narrow(&found);
    engine().inverse_transform(add, &mut back, modulus).unwrap();
    assert!(back.iter().zip(a).all(|(&x, &y)| x as u128 == y as u128 % modulus.get()));
}
