//! Direct sums, and zeta transforms in other semirings.

use criterion::{BatchSize, BenchmarkGroup, Criterion, measurement::WallTime};
use kronvolve::{Job, Modulus, Number, Op, Semiring};

use crate::support::{allocating, engine, group, residues};

/// Integers from 1 to `largest`, in any type.
fn costs<N>(bits: u32, largest: u64, seed: u64, convert: fn(i64) -> N) -> Vec<N> {
    residues::<i64>(1 << bits, Modulus::new(largest).unwrap(), seed)
        .into_iter()
        .map(|it| convert(it + 1))
        .collect()
}

fn on_threads<N: Number>(group: &mut BenchmarkGroup<WallTime>, name: &str, job: &Job, inputs: &[&[N]]) {
    group.bench_function(name, |b| allocating(b, &engine(1), job, inputs));
    group.bench_function(format!("{name}, 2 threads"), |b| allocating(b, &engine(2), job, inputs));
}

fn zeta<N: Number>(group: &mut BenchmarkGroup<WallTime>, name: &str, semiring: Semiring, values: &[N]) {
    let job = Job::transform(Op::Or, Modulus::NONE).semiring(semiring);
    for (threads, suffix) in [(1, ""), (2, ", 2 threads")] {
        let engine = engine(threads);
        let transform = |values: &mut Vec<N>| engine.run_in_place(&job, values, None).unwrap();
        group.bench_function(format!("{name}{suffix}"), |b| {
            b.iter_batched_ref(|| values.to_vec(), transform, BatchSize::PerIteration);
        });
    }
}

pub fn semirings(criterion: &mut Criterion) {
    let (group, none) = (&mut group(criterion, "semirings"), Modulus::NONE);
    let singles = [1, 2].map(|seed| costs(20, 1000, seed, |it| it as f32 / 1000.0));
    let integers = [1, 2].map(|seed| costs(20, 1000, seed, |it| it));
    let mut doubles = [1, 2].map(|seed| costs(20, 1000, seed, |it| it as f64 / 1000.0));
    let convolve = Job::convolve(Op::Subset, none);

    for (name, job, inputs) in
        [("convolve", convolve.clone(), 2), ("exp", Job::exp(none), 1), ("tree", Job::tree(), 1)]
    {
        let job = job.semiring(Semiring::MinPlus);
        on_threads(group, &format!("{name} min-plus f32"), &job, &[&singles[0][..], &singles[1]][..inputs]);
        on_threads(group, &format!("{name} min-plus i64"), &job, &[&integers[0][..], &integers[1]][..inputs]);
    }
    let logarithms = convolve.clone().semiring(Semiring::LogSumExp);
    on_threads(group, "convolve logsumexp f32", &logarithms, &[&singles[0], &singles[1]]);
    let sizes = costs(20, (1 << 31) - 1, 1, |it| it);
    on_threads(group, "tree min-max i64", &Job::tree().semiring(Semiring::MinMax), &[&sizes]);

    doubles[0][0] = 1.0;
    on_threads(group, "convolve f64", &convolve, &[&doubles[0], &doubles[1]]);
    on_threads(group, "log f64", &Job::log(none), &[&doubles[0]]);
    zeta(group, "zeta max-plus f32 2^24", Semiring::MaxPlus, &costs(24, 1000, 1, |it| it as f32 / 1000.0));
    zeta(group, "zeta logsumexp f64", Semiring::LogSumExp, &doubles[1]);
}
