//! The jobs whose best peer is on crates.io, with plans made before and answers compared.

use criterion::Criterion;
use kronvolve::{Job, Modulus, Op};
use p3_baby_bear::BabyBear;
use p3_dft::{Radix2DFTSmallBatch, TwoAdicSubgroupDft};
use p3_field::{PrimeField64, TwoAdicField};
use p3_goldilocks::Goldilocks;
use tfhe_ntt::prime32::Plan;

use crate::support::{PRIME, engine, group, prime, residues};

const LEN: usize = 1 << 19;

/// The transform is negacyclic, but long enough that nothing wraps. `spare` saves an allocation.
fn tfhe_product(plan: &Plan, a: &[u32], b: &[u32], spare: &mut Vec<u32>) -> Vec<u32> {
    let mut product = Vec::with_capacity(plan.ntt_size());
    for (padded, factor) in [(&mut product, a), (&mut *spare, b)] {
        padded.clear();
        padded.extend_from_slice(factor);
        padded.resize(plan.ntt_size(), 0);
        plan.fwd(padded);
    }
    plan.mul_assign_normalize(&mut product, spare);
    plan.inv(&mut product);
    product.truncate(a.len() + b.len() - 1);
    product
}

/// From two slices to a new vector.
pub fn poly(criterion: &mut Criterion) {
    let (engine, p) = (engine(1), prime());
    let (a, b) = (residues::<u32>(LEN, p, 1), residues::<u32>(LEN, p, 2));
    let (plan, mut spare) = (Plan::try_new(2 * LEN, PRIME).unwrap(), Vec::new());
    let libraries: [(&str, &mut dyn FnMut() -> Vec<u32>); 3] = [
        ("kronvolve", &mut || engine.convolve(Op::Poly, &a, &b, p).unwrap()),
        ("tfhe-ntt", &mut || tfhe_product(&plan, &a, &b, &mut spare)),
        ("ac-library-rs", &mut || {
            ac_library::convolution::convolution_raw::<u32, ac_library::Mod998244353>(&a, &b)
        }),
    ];

    let mut group = group(criterion, "peers poly 2^19 by 2^19");
    let mut first_answer = None;
    for (name, product) in libraries {
        group.bench_function(name, |bencher| {
            let answer = product();
            assert!(*first_answer.get_or_insert_with(|| answer.clone()) == answer, "{name} disagrees");
            bencher.iter(&mut *product);
        });
    }
}

/// Products of 256 coefficients, as in lattice cryptography, in the memory of their inputs.
pub fn negacyclic(criterion: &mut Criterion) {
    const ROW: usize = 256;
    let (engine, job) = (engine(1), Job::convolve(Op::Nega(ROW as u64), prime()).batch(ROW));
    let plan = Plan::try_new(ROW, PRIME).unwrap();
    let ours = |a: &mut [u32], b: &mut [u32]| engine.run_in_place(&job, a, Some(b)).unwrap();
    let theirs = |a: &mut [u32], b: &mut [u32]| {
        for (a, b) in a.chunks_mut(ROW).zip(b.chunks_mut(ROW)) {
            plan.fwd(a);
            plan.fwd(b);
            plan.mul_assign_normalize(a, b);
            plan.inv(a);
        }
    };
    type Product<'a> = &'a dyn Fn(&mut [u32], &mut [u32]);
    let libraries: [(&str, Product); 2] = [("kronvolve", &ours), ("tfhe-ntt", &theirs)];

    let mut group = group(criterion, "peers nega:256 16384 rows");
    let mut first_answer = None;
    for (name, product) in libraries {
        group.bench_function(name, |bencher| {
            let [mut a, mut b] = [1, 2].map(|seed| residues::<u32>(16384 * ROW, prime(), seed));
            product(&mut a, &mut b);
            assert!(*first_answer.get_or_insert_with(|| a.clone()) == a, "{name} disagrees");
            bencher.iter(|| product(&mut a, &mut b));
        });
    }
}

pub fn ntts(criterion: &mut Criterion) {
    ntt::<BabyBear, u32>(criterion, "BabyBear");
    ntt::<Goldilocks, u64>(criterion, "Goldilocks");
}

/// One NTT in natural order and in place, by Plonky3's root.
fn ntt<F, W>(criterion: &mut Criterion, field: &str)
where
    F: TwoAdicField + PrimeField64,
    W: kronvolve::Word + TryFrom<u128> + Into<u64>,
{
    const BITS: usize = 20;
    let (modulus, root) = (Modulus::new(F::ORDER_U64).unwrap(), F::two_adic_generator(BITS));
    let job = Job::transform(Op::Add(1 << BITS), modulus).root(root.as_canonical_u64());
    let (engine, dft) = (engine(1), Radix2DFTSmallBatch::<F>::default());
    let input = || residues::<W>(1 << BITS, modulus, 1);

    let mut group = group(criterion, &format!("peers ntt 2^20 {field}"));
    group.bench_function("kronvolve", |bencher| {
        let mut words = input();
        bencher.iter(|| engine.run_in_place(&job, &mut words, None).unwrap());
    });
    group.bench_function("Plonky3", |bencher| {
        let mut elements = dft.dft(input().into_iter().map(|word| F::from_u64(word.into())).collect());
        let ours = engine.run(&job, &[&input()]).unwrap().into_iter().map(Into::<u64>::into);
        assert!(ours.eq(elements.iter().map(F::as_canonical_u64)), "Plonky3 disagrees");
        bencher.iter(|| elements = dft.dft(std::mem::take(&mut elements)));
    });
}
