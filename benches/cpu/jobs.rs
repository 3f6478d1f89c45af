//! Each kind of job, at the size that people bring.

use criterion::Criterion;
use kronvolve::{Job, Modulus, Op};

use crate::support::{allocating, engine, group, in_place, prime, residues};

pub fn bitwise(criterion: &mut Criterion) {
    let (engine, p, mut group) = (engine(1), prime(), group(criterion, "bitwise"));
    for (name, op) in [("xor", Op::Xor), ("or", Op::Or), ("and", Op::And)] {
        let (transform, convolve) = (Job::transform(op.clone(), p), Job::convolve(op, p));
        group.bench_function(format!("transform {name} 2^24"), |b| {
            in_place(b, &engine, &transform, 1, 1 << 24)
        });
        group
            .bench_function(format!("convolve {name} 2^24"), |b| in_place(b, &engine, &convolve, 2, 1 << 24));
    }
}

pub fn sets(criterion: &mut Criterion) {
    let (engine, p, mut group) = (engine(1), prime(), group(criterion, "sets"));
    let subset = Job::convolve(Op::Subset, p);
    group.bench_function("convolve subset 2^20", |b| in_place(b, &engine, &subset, 2, 1 << 20));

    let f = residues(21, p, 2);
    let mut a = residues::<u32>(1 << 20, p, 1);
    for (name, job, constant_term) in [
        ("series exp", Job::exp(p), 0),
        ("series log", Job::log(p), 1),
        ("series inverse", Job::inverse(p), 1),
        ("series compose", Job::compose(&f, p), 0),
        ("power subset by 1e18", Job::power(Op::Subset, 10u64.pow(18), p), 1),
    ] {
        a[0] = constant_term;
        group.bench_function(format!("{name} 2^20"), |b| allocating(b, &engine, &job, &[&a]));
    }
}

pub fn axes(criterion: &mut Criterion) {
    let (engine, p, mut group) = (engine(1), prime(), group(criterion, "axes"));
    let (huge, billion) = (10u64.pow(18), Modulus::new(1_000_000_000).unwrap());
    for (name, job, inputs, len) in [
        ("convolve max:1024 2^20", Job::convolve(Op::Max(1024), p), 2, 1 << 20),
        ("power xor by 1e18 2^20", Job::power(Op::Xor, huge, p), 1, 1 << 20),
        ("power xor by 1e18 2^20 mod 1e9", Job::power(Op::Xor, huge, billion), 1, 1 << 20),
        ("convolve add:1000003", Job::convolve(Op::Add(1_000_003), p), 2, 1_000_003),
        ("power add:7 by 1e18 7^7", Job::power(Op::Add(7), huge, p), 1, 7usize.pow(7)),
    ] {
        group.bench_function(name, |b| in_place(b, &engine, &job, inputs, len));
    }

    let wide = Modulus::power_of_two(58).unwrap();
    let (job, a) = (Job::power(Op::Add(10), 100_000, wide), residues::<u64>(100_000, wide, 1));
    group.bench_function("power add:10 by 1e5 10^5 mod 2^58", |b| allocating(b, &engine, &job, &[&a]));

    let mut counts = vec![0u32; 6usize.pow(6)];
    for item in residues::<usize>(1_000_000, Modulus::new(counts.len() as u64).unwrap(), 1) {
        counts[item] += 1;
    }
    let job = Job::subset_sums(Op::Add(6), p);
    group.bench_function("subset-sums add:6 6^6 of 1e6 items", |b| allocating(b, &engine, &job, &[&counts]));
}

/// The shapes at which a polynomial product tends to fall off a cliff.
pub fn poly(criterion: &mut Criterion) {
    let (engine, p, mut group) = (engine(1), prime(), group(criterion, "poly"));
    let rootless = Modulus::new(1_000_000_007).unwrap();
    for (name, modulus, len_a, len_b) in [
        ("2^19 by 2^19", p, 1 << 19, 1 << 19),
        ("2^19+1 by 2^19+1", p, (1 << 19) + 1, (1 << 19) + 1),
        ("2^20 by 16", p, 1 << 20, 16),
        ("2^20 by 1024", p, 1 << 20, 1024),
        ("2^19 by 2^19 mod 1e9+7", rootless, 1 << 19, 1 << 19),
        ("2^22 by 2^22", p, 1 << 22, 1 << 22),
        ("2^24 by 2^24", p, 1 << 24, 1 << 24),
    ] {
        let job = Job::convolve(Op::Poly, modulus);
        let (x, y) = (residues::<u32>(len_a, modulus, 1), residues(len_b, modulus, 2));
        group.bench_function(name, |b| allocating(b, &engine, &job, &[&x, &y]));
    }
}
