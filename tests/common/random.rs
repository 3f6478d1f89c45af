//! Seeded cases over random shapes, moduli and batches.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, Random};
use kronvolve::{Matrix, Modulus, Op};

use super::cases::boundary_moduli;

/// The first prime after `floor` that has a root of this order.
pub fn prime_with_root(order: u64, floor: u64) -> Modulus {
    let is_prime = |&number: &u64| (2..=number.isqrt()).all(|trial| !number.is_multiple_of(trial));
    Modulus::new((floor / order + 1..).map(|multiple| multiple * order + 1).find(is_prime).unwrap()).unwrap()
}

fn random_modulus(random: &mut Random, order: u64) -> Modulus {
    let bits = 2 + random.below(30);
    match random.below(8) {
        6 => Modulus::new(1 + (random.word() >> random.below(32))).unwrap(),
        7 => prime_with_root(order, 1 << 32),
        0 => random.pick(&boundary_moduli()),
        1 => Modulus::power_of_two(1 + random.below(64) as u32).unwrap(),
        2 => Modulus::new(1 + random.below(2 << bits)).unwrap(),
        3 => Modulus::new(order * (1 + random.below((1 << bits) / order + 1))).unwrap(),
        _ => prime_with_root(order, random.below(1 << bits)),
    }
}

/// Mostly a product of row operations, which every modulus can invert; sometimes any matrix at all.
fn random_matrix(random: &mut Random, size: usize) -> Op {
    let mut entries: Vec<i128> = (0..size * size).map(|index| (index % (size + 1) == 0).into()).collect();
    for _ in 0..3 * size {
        let target = random.below(size as u64) as usize;
        let source = (target + 1 + random.below(size as u64 - 1) as usize) % size;
        let times = random.below(7) as i128 - 3;
        for column in 0..size {
            entries[target * size + column] += times * entries[source * size + column];
        }
    }
    if random.below(4) == 0 {
        entries.fill_with(|| (random.word() as i64).into());
    }
    Op::Matrix(Matrix::new(size, entries).unwrap())
}

/// An axis and its length.
fn random_axis(random: &mut Random, only_add: bool) -> (Op, u64) {
    let len = match random.below(12) {
        // The cost of subset sums grows with the square of the lcm of the lengths.
        _ if only_add => random.pick(&[2, 3, 4, 6]),
        0 => 2 + random.below(300),
        _ => 2 + random.below(7),
    };
    match random.below(if only_add { 3 } else { 8 }) {
        0 => (Op::Xor, 2),
        1 | 2 => (Op::Add(len), len),
        3 => (Op::Or, 2),
        4 => (Op::And, 2),
        5 => (Op::Max(len), len),
        6 => (Op::Min(len), len),
        _ => (random_matrix(random, len.min(11) as usize), len.min(11)),
    }
}

/// An op over axes, its length, and an order that all its roots divide.
fn random_shape(random: &mut Random, most: u64, only_add: bool) -> (Op, usize, u64) {
    let order_of = |axis: &Op| if let Op::Add(len) = axis { *len } else { 2 };
    let (first, mut len) = random_axis(random, only_add);
    let mut order = order_of(&first);
    if random.below(2) == 0 {
        return (first, len.pow(most.ilog(len).max(1)) as usize, order);
    }
    let mut digits = vec![first];
    while digits.len() < 2 || len * 4 <= most {
        let (axis, axis_len) = random_axis(random, only_add);
        if len * axis_len <= 2 * most || (digits.len() < 2 && axis_len < 9) {
            order =
                (1..).map(|times| times * order).find(|multiple| multiple % order_of(&axis) == 0).unwrap();
            len *= axis_len;
            digits.push(axis);
        }
    }
    (Op::Digits(digits), len as usize, order)
}

/// A case with rows of up to about `2^most_bits` entries.
pub fn case(seed: u64, most_bits: u64) -> Case {
    let random = &mut Random(seed);
    let (kind, most) = (random.below(14), 2 << random.below(most_bits));
    let (op, len, order) = random_shape(random, most, kind == 8);
    let exponent = if len < 100 { random.word() >> random.below(64) } else { random.below(6) };
    let any_len = 1 + random.below(most) as usize;
    let (task, len, order) = match kind {
        0 => (Transform(op), len, order),
        1 => (InverseTransform(op), len, order),
        2..=5 => (Convolve(op), len, order),
        6 | 7 => (Power(op, exponent), len, order),
        8 => (SubsetSums(op), len, order),
        9 => (Convolve(Op::Subset), any_len, 2),
        10 => (Convolve(Op::Poly), any_len, 1 << random.below(14)),
        11 => (Power(Op::Poly, random.below(9)), any_len.div_ceil(4), 1 << random.below(14)),
        12 => (Power(Op::Subset, exponent), any_len.min(256), 2),
        _ => {
            let f = (0..=random.below(16)).map(|_| random.word()).collect();
            (random.pick(&[Exp, Log, Inverse, Compose(f)]), any_len, 2)
        }
    };
    let mut case = Case { seed: Some(seed), ..Case::new(task, random_modulus(random, order), len) };
    case.wide |= random.below(8) == 0;
    if random.below(3) == 0 {
        case.lens[1] = 1 + random.below(len as u64) as usize;
    }
    if random.below(3) == 0 {
        let rows = 1 + random.below((4096 / len as u64).clamp(2, 20)) as usize;
        case = case.batch(rows, random.pick(&[1, rows]));
    }
    case
}
