//! Seeded cases over random shapes, moduli and batches.

use kronvolve::internals::reference::Task::*;
use kronvolve::internals::reference::{Case, Random};
use kronvolve::{Matrix, Modulus, Norm, Op, Order};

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
    match random.below(if only_add { 3 } else { 12 }) {
        0 => (Op::Xor, 2),
        1 | 2 => (Op::Add(len), len),
        3 => (Op::Or, 2),
        4 => (Op::And, 2),
        5 => (Op::Max(len), len),
        6 => (Op::Min(len), len),
        7 => (Op::Nega(len), len),
        8 | 9 => (Op::Trunc(len), len),
        10 => (Op::Same(len), len),
        _ => (random_matrix(random, len.min(11) as usize), len.min(11)),
    }
}

/// An op over axes, its length, and an order that all its roots divide.
fn random_shape(random: &mut Random, most: u64, only_add: bool) -> (Op, usize, u64) {
    let order_of = |axis: &Op| match axis {
        Op::Add(len) => *len,
        Op::Nega(len) => 2 * len,
        _ => 2,
    };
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
            let count = 1 + random.below(12) as usize;
            (random.pick(&[Exp, Log, Inverse, Compose(f), Project(count)]), any_len, 2)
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

/// An op of one digit or two that pads little, with the most entries that it is given and an order for its roots.
fn short_op(random: &mut Random, most: u64, only_add: bool) -> (Op, u64, u64) {
    loop {
        let (op, len, order) = random_shape(random, most, only_add);
        if len as u64 <= 2 * most.max(4) {
            return (op, len as u64, order);
        }
    }
}

/// Arrays of up to four dimensions and about `2^most_bits` entries, with any job along any of them, any conventions,
/// and dimensions that repeat in either input.
pub fn shaped_case(seed: u64, most_bits: u64) -> Case {
    let random = &mut Random(seed);
    let (kind, count) = (random.below(16), 1 + random.below(4) as usize);
    let mut along: Vec<usize> = (0..count).filter(|_| random.below(2) == 0).take(2).collect();
    if along.is_empty() || kind == 15 {
        along = vec![random.below(count as u64) as usize];
    }
    let most = 2 << random.below((most_bits - 2) / along.len() as u64);
    let (op, len, order) = match kind {
        0..=1 => (Op::Xor, most, 2),
        2 => (random.pick(&[Op::Add(most), Op::Nega(most), Op::Max(3), Op::And]), most, 2 * most),
        9..=11 => (random.pick(&[Op::Poly, Op::Subset, Op::Trunc(2)]), most, 8 * most),
        _ => short_op(random, most, kind == 12),
    };
    let is_list = matches!(op, Op::Digits(_));
    let task = match kind {
        0..=4 => random.pick(&[Transform(op.clone()), InverseTransform(op)]),
        5..=7 | 9..=10 => Convolve(op),
        8 | 11 => Power(op, random.below(4)),
        12 => SubsetSums(op),
        13 => Multiply,
        14 => random.pick(&[Exp, Log, Inverse, Compose(vec![3, 1, 4, 1])]),
        _ => Project(1 + random.below(9) as usize),
    };

    let mut room = (1 << most_bits) / len.pow(along.len() as u32);
    let mut lens_at = |place: usize| {
        if along.contains(&place) {
            let is_full = kind == 2 || (!is_list && random.below(2) == 0);
            return [0; 2].map(|_| if is_full { len } else { 1 + random.below(len) });
        }
        let full = 1 + random.below(room.clamp(1, 40));
        room /= full;
        random.pick(&[[full, full], [full, full], [full, 1], [1, full]])
    };
    let lens: Vec<[u64; 2]> = (0..count).map(&mut lens_at).collect();
    let [a, b] = [0, 1].map(|input| lens.iter().map(|both| both[input] as usize).collect::<Vec<_>>());
    let b = if task.inputs() == 1 { &a[..] } else { &b[usize::from(count > 1 && b[0] == 1)..] };
    let dimensions: Vec<isize> =
        along.iter().map(|&place| place as isize - random.pick(&[0, count as isize])).collect();

    let mut case = Case::new(task, random_modulus(random, order), 1).along([&a, b], &dimensions);
    (case.seed, case.wide) = (Some(seed), case.wide || random.below(8) == 0);
    if kind <= 4 {
        let orders = [Order::Reversed, Order::Natural, Order::Sequency];
        case.conventions.order = random.pick(&orders[..if kind <= 1 { 3 } else { 2 }]);
        case.conventions.norm = random.pick(&[Norm::Backward, Norm::Forward]);
    }
    case
}
