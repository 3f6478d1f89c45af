//! The same jobs on each kind of number.

use criterion::{BatchSize, Bencher, Criterion};
use kronvolve::{Job, Modulus, Number, Op};

use crate::support::{allocating, engine, group, prime, residues};

/// A truth table in polar form.
fn signs<N: From<i8>>(len: usize) -> Vec<N> {
    residues::<i8>(len, Modulus::new(2).unwrap(), 1).into_iter().map(|bit| N::from(1 - 2 * bit)).collect()
}

/// Each run takes a fresh copy, since integers would soon outgrow their type.
fn spectrum<N: Number>(bencher: &mut Bencher, table: &[N], modulus: Modulus) {
    let engine = engine(1);
    let transform = |values: &mut Vec<N>| engine.transform(Op::Xor, values, modulus).unwrap();
    bencher.iter_batched_ref(|| table.to_vec(), transform, BatchSize::PerIteration);
}

pub fn numbers(criterion: &mut Criterion) {
    let (engine, mut group, none) = (engine(1), group(criterion, "numbers"), Modulus::NONE);
    for bits in [16, 20, 24] {
        let (name, len) = (|number| format!("transform xor 2^{bits} {number}"), 1 << bits);
        group.bench_function(name("prime"), |b| spectrum(b, &residues::<u32>(len, prime(), 1), prime()));
        group.bench_function(name("i32"), |b| spectrum(b, &signs::<i32>(len), none));
        group.bench_function(name("i64"), |b| spectrum(b, &signs::<i64>(len), none));
        group.bench_function(name("f32"), |b| spectrum(b, &signs::<f32>(len), none));
        group.bench_function(name("f64"), |b| spectrum(b, &signs::<f64>(len), none));
    }

    let (small, reduced) = (signs::<i32>(1 << 20), residues::<u32>(1 << 20, prime(), 1));
    let [exact, modular] = [none, prime()].map(|modulus| Job::convolve(Op::Subset, modulus));
    group.bench_function("convolve subset 2^20 prime", |b| {
        allocating(b, &engine, &modular, &[&reduced, &reduced])
    });
    group.bench_function("convolve subset 2^20 i32", |b| allocating(b, &engine, &exact, &[&small, &small]));

    for text in ["2^64-2^32+1", "2^61-1", "2^64"] {
        let modulus: Modulus = text.parse().unwrap();
        let (job, factor) = (Job::convolve(Op::Poly, modulus), residues::<u64>(1 << 19, modulus, 1));
        group.bench_function(format!("convolve poly 2^19 mod {text}"), |b| {
            allocating(b, &engine, &job, &[&factor, &factor])
        });
    }
}
