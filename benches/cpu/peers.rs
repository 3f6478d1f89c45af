//! One polynomial product by each library, from two slices to a new vector, with plans made before.

use criterion::Criterion;
use kronvolve::Op;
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
