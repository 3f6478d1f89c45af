//! A batch beside a loop of single calls over the same rows.

use criterion::Criterion;
use kronvolve::{Job, Op};

use crate::support::{engine, group, in_place, prime, residues};

pub fn against_loops(criterion: &mut Criterion) {
    let (engine, p, mut group) = (engine(1), prime(), group(criterion, "batches"));
    for (name, op, rows, len) in [
        ("subset 1000 rows of 2^10", Op::Subset, 1000, 1 << 10),
        ("subset 2^20 rows of 16", Op::Subset, 1 << 20, 16),
        ("xor 2^20 rows of 16", Op::Xor, 1 << 20, 16),
    ] {
        let single = Job::convolve(op, p);
        let batch = single.clone().batch(len);
        group.bench_function(format!("{name} batch"), |b| in_place(b, &engine, &batch, 2, rows * len));
        group.bench_function(format!("{name} loop"), |b| {
            let (mut x, mut y) = (residues::<u32>(rows * len, p, 1), residues(rows * len, p, 2));
            b.iter(|| {
                for (x, y) in x.chunks_mut(len).zip(y.chunks_mut(len)) {
                    engine.run_in_place(&single, x, Some(y)).unwrap();
                }
            });
        });
    }
}
