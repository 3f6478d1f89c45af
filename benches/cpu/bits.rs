//! Packed bits, and the greatest entries.

use criterion::{BatchSize, Criterion};
use kronvolve::{Job, Modulus, Op};

use crate::support::{allocating, engine, group, residues};

pub fn bits(criterion: &mut Criterion) {
    let (group, any_word) = (&mut group(criterion, "bits"), Modulus::power_of_two(32).unwrap());
    let (rows, len) = (100_000, 1 << 10);
    let tables: Vec<i32> = residues(rows * len / 32, any_word, 1).into_iter().map(u32::cast_signed).collect();
    let signs: Vec<i32> = (0..rows * len).map(|bit| 1 - 2 * (tables[bit / 32] >> (bit % 32) & 1)).collect();
    let mut words = residues::<u32>(1 << 25, any_word, 2);

    for (threads, suffix) in [(1, ""), (2, ", 2 threads")] {
        let engine = engine(threads);
        group.bench_function(format!("normal form 2^30{suffix}"), |b| {
            b.iter(|| engine.run_in_place(&Job::packed_transform(Op::Or), &mut words, None).unwrap());
        });
        group.bench_function(format!("walsh top 1, 10^5 x 2^10{suffix}"), |b| {
            allocating(b, &engine, &Job::walsh().batch(len).top(1), &[&tables]);
        });
        let job = Job::transform(Op::Xor, Modulus::NONE).batch(len);
        let transform = |signs: &mut Vec<i32>| engine.run_in_place(&job, signs, None).unwrap();
        group.bench_function(format!("xor in place, 10^5 x 2^10{suffix}"), |b| {
            b.iter_batched_ref(|| signs.clone(), transform, BatchSize::PerIteration);
        });
    }
}
