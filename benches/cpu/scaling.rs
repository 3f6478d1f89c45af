//! How the time of one job follows its size, its modulus and the number of threads.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use kronvolve::{Engine, Job, Modulus, Op};

use crate::support::{allocating, engine, group, in_place, prime, residues};

/// The throughput is in butterflies, so a cliff shows as a drop.
pub fn sizes(criterion: &mut Criterion) {
    let (engine, job) = (engine(1), Job::transform(Op::Xor, prime()));
    let mut group = group(criterion, "sizes transform xor");
    for bits in (4..=28).step_by(2) {
        group.throughput(Throughput::Elements(bits << (bits - 1)));
        group.bench_function(format!("2^{bits:02}"), |b| in_place(b, &engine, &job, 1, 1 << bits));
    }
}

/// A name, a job, its number of inputs and their length.
fn main_jobs(modulus: Modulus) -> [(&'static str, Job, usize, usize); 3] {
    [
        ("transform xor 2^24", Job::transform(Op::Xor, modulus), 1, 1 << 24),
        ("convolve xor 2^24", Job::convolve(Op::Xor, modulus), 2, 1 << 24),
        ("convolve subset 2^20", Job::convolve(Op::Subset, modulus), 2, 1 << 20),
    ]
}

pub fn moduli(criterion: &mut Criterion) {
    let (engine, mut group) = (engine(1), group(criterion, "moduli"));
    for modulus in ["998244353", "1e9+7", "4294967291", "1e9", "2^32"] {
        for (name, job, inputs, len) in main_jobs(modulus.parse().unwrap()) {
            group
                .bench_function(format!("{name} mod {modulus}"), |b| in_place(b, &engine, &job, inputs, len));
        }
    }
}

pub fn threads(criterion: &mut Criterion) {
    let mut group = group(criterion, "threads");
    let small = [("convolve xor 2^12", 12), ("convolve xor 2^16", 16), ("convolve xor 2^18", 18)];
    let small = small.map(|(name, bits)| (name, Job::convolve(Op::Xor, prime()), 2, 1 << bits));
    for (name, job, inputs, len) in small.into_iter().chain(main_jobs(prime())) {
        for threads in [1, 2] {
            let engine = engine(threads);
            group.bench_function(format!("{name} on {threads}"), |b| in_place(b, &engine, &job, inputs, len));
        }
    }
    let mut set = residues::<u32>(1 << 20, prime(), 1);
    for (job, first) in [(Job::exp(prime()), 0), (Job::log(prime()), 1)] {
        set[0] = first;
        for threads in [1, 2] {
            let engine = engine(threads);
            group.bench_function(format!("{job} 2^20 on {threads}"), |b| {
                allocating(b, &engine, &job, &[&set])
            });
        }
    }
}

/// A warm call this small is nearly all overhead.
pub fn tiny(criterion: &mut Criterion) {
    let (engine, p, mut group) = (engine(1), prime(), group(criterion, "tiny"));
    let (x, y) = (residues::<u32>(16, p, 1), residues(16, p, 2));
    group.bench_function("convolve xor 16", |b| {
        b.iter(|| engine.convolve(Op::Xor, black_box(&x), black_box(&y), p).unwrap());
    });
    let job = Job::convolve(Op::Subset, p);
    group.bench_function("convolve subset 16", |b| allocating(b, &engine, &job, &[&x, &y]));
}

/// 800 products by 100 terms: of one length, of each length from 1101 to 1900, and those again with no plan made.
pub fn lengths(criterion: &mut Criterion) {
    let (p, mut group) = (prime(), group(criterion, "lengths"));
    let (long, short) = (residues::<u32>(1900, p, 1), residues::<u32>(100, p, 2));
    let multiply_all = |engine: &Engine, len_of: fn(usize) -> usize| {
        for turn in 0..800 {
            std::hint::black_box(engine.convolve(Op::Poly, &long[..len_of(turn)], &short, p).unwrap());
        }
    };
    let warm = engine(1);
    group.bench_function("one length", |b| b.iter(|| multiply_all(&warm, |_| 1900)));
    group.bench_function("800 lengths", |b| b.iter(|| multiply_all(&warm, |turn| 1101 + turn)));
    group.bench_function("800 new lengths", |b| b.iter(|| multiply_all(&engine(1), |turn| 1101 + turn)));
}
