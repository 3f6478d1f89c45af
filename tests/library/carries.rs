//! Entries and moduli at which a rare carry happens, which random ones all but never reach.

use kronvolve::internals::reference::{Case, Task};
use kronvolve::{Job, Modulus, Op};

use crate::Cpu;
use crate::common::{assert_agree, cases, modulus};

#[test]
fn two_word_sums_and_products_are_right_at_the_edges_of_each_half() {
    let halves = [0, 1, 2, 0x7fff_ffff, 0x8000_0000, 0xffff_fffe, 0xffff_ffff_u64];
    let edges: Vec<u64> = halves.iter().flat_map(|high| halves.map(|low| high << 32 | low)).collect();
    let (a, b): (Vec<u64>, Vec<u64>) = edges.iter().flat_map(|&x| edges.iter().map(move |&y| (x, y))).unzip();
    let both = [&a[..], &b[..]].concat();
    for m in [cases::GOLDILOCKS, "2^64-59", "2^61-1"].map(modulus) {
        let expected = |operation: fn(u128, u128, u128) -> u128| {
            let residue = |entry: &u64| u128::from(*entry) % m.get();
            let pairs = a.iter().map(residue).zip(b.iter().map(residue));
            pairs.map(|(x, y)| (operation(x, y, m.get()) % m.get()) as u64).collect::<Vec<_>>()
        };
        let butterflies = [expected(|x, y, _| x + y), expected(|x, y, m| x + m - y)].concat();
        for Cpu { name, engine } in Cpu::every_level(&[1]) {
            let products = engine.run(&Job::multiply(m), &[&a, &b]).unwrap();
            assert!(products == expected(|x, y, _| x * y), "products modulo {m}, {name}");
            let columns = Job::transform(Op::Xor, m).along(&[2, a.len()], &[0]);
            assert!(engine.run(&columns, &[&both]).unwrap() == butterflies, "sums modulo {m}, {name}");
        }
    }
}

#[test]
fn even_moduli_agree_where_their_power_of_two_times_n_passes_a_word() {
    let sizes = [1, 25, 26, 27, 30, 32, 57, 58, 59].into_iter();
    let moduli = sizes.flat_map(|twos| [1, 3, 63, 1_953_125].map(|odd: u128| odd << twos));
    let moduli = moduli.filter_map(|value| Modulus::new(value.try_into().ok()?).ok());
    let tasks = [Task::Convolve(Op::Xor), Task::Power(Op::Xor, 5)];
    let cases = moduli.flat_map(|m| tasks.clone().map(|task| Case::new(task, m, 64)));
    let with_largest_entries = |case: Case| [Case { seed: None, ..case.clone() }, case];
    assert_agree(&Cpu::every_level(&[1]), cases.flat_map(with_largest_entries));
}
