//! Each newer axis and convention, beside the job that it should cost as much as.

use criterion::Criterion;
use kronvolve::{Job, Modulus, Norm, Op, Order};

use crate::support::{allocating, engine, group, in_place, prime, residues};

pub fn transforms(criterion: &mut Criterion) {
    let (engine, mut group) = (engine(1), group(criterion, "conventions"));
    let xor = || Job::transform(Op::Xor, prime());
    let ntt = || Job::transform(Op::Add(4096), prime());
    for (name, job) in [
        ("xor 2^24", xor()),
        ("xor 2^24 scaled", xor().norm(Norm::Forward)),
        ("xor 2^24 reversed", xor().order(Order::Reversed)),
        ("xor 2^24 sequency", xor().order(Order::Sequency)),
        ("xor 4096 rows", xor().along(&[4096, 4096], &[1])),
        ("xor 4096 columns", xor().along(&[4096, 4096], &[0])),
        ("add:4096 4096 rows", ntt().along(&[4096, 4096], &[1])),
        ("add:4096 4096 columns", ntt().along(&[4096, 4096], &[0])),
    ] {
        group.bench_function(name, |b| in_place(b, &engine, &job, 1, 1 << 24));
    }
    // Zeros stay finite however often they are transformed.
    let mut floats = vec![0f32; 1 << 24];
    for (name, dimension) in [("xor f32 4096 rows", 1), ("xor f32 4096 columns", 0)] {
        let job = Job::transform(Op::Xor, Modulus::NONE).along(&[4096, 4096], &[dimension]);
        group.bench_function(name, |b| b.iter(|| engine.run_in_place(&job, &mut floats, None).unwrap()));
    }
}

pub fn products(criterion: &mut Criterion) {
    let (engine, mut group) = (engine(1), group(criterion, "conventions"));
    for modulus in [998_244_353, 3329, 1_000_000_007].map(|modulus| Modulus::new(modulus).unwrap()) {
        for op in [Op::Add(256), Op::Nega(256)] {
            let (name, job) =
                (format!("{op} 4096 rows mod {modulus}"), Job::convolve(op, modulus).batch(256));
            group.bench_function(name, |b| in_place(b, &engine, &job, 2, 1 << 20));
        }
    }
    for op in [Op::Trunc(1 << 18), Op::Trunc(512), Op::Trunc(4)] {
        let (name, job) = (format!("{op} 2^18"), Job::convolve(op, prime()));
        group.bench_function(name, |b| in_place(b, &engine, &job, 2, 1 << 18));
    }
    let [a, w] = [1, 2].map(|seed| residues::<u32>(1 << 20, prime(), seed));
    let (compose, project) = (Job::compose(&residues(21, prime(), 3), prime()), Job::project(21, prime()));
    group.bench_function("series compose 2^20", |b| allocating(b, &engine, &compose, &[&a]));
    group.bench_function("series project 2^20", |b| allocating(b, &engine, &project, &[&a, &w]));
}
