//! Every job by its definition, in big integers and quadratic time. Lengths need no padding.

use kronvolve::{BigInt, Op};

fn radix(op: &Op) -> usize {
    match op {
        Op::Add(len) | Op::Nega(len) | Op::Trunc(len) => *len as usize,
        Op::Max(len) | Op::Min(len) | Op::Same(len) => *len as usize,
        Op::Matrix(matrix) => matrix.size(),
        _ => 2,
    }
}

/// Each digit's op and stride.
fn digits(op: &Op, len: usize) -> Vec<(&Op, usize)> {
    let ops = if let Op::Digits(ops) = op { &ops[..] } else { std::slice::from_ref(op) };
    let strided =
        ops.iter().cycle().scan(1, |stride, op| Some((op, std::mem::replace(stride, *stride * radix(op)))));
    strided.take_while(|&(_, stride)| stride < len).collect()
}

/// The index that a product goes to, and its sign.
fn combine(op: &Op, i: usize, j: usize, len: usize) -> Option<(usize, i32)> {
    let with_digit = |(index, sign): (usize, i32), (op, stride): (&Op, usize)| {
        let (x, y) = (i / stride % radix(op), j / stride % radix(op));
        let overflows = x + y >= radix(op);
        let digit = match op {
            Op::Or | Op::Max(_) => x.max(y),
            Op::And | Op::Min(_) => x.min(y),
            Op::Same(_) => (x == y).then_some(x)?,
            Op::Trunc(_) if overflows => return None,
            _ => (x + y) % radix(op),
        };
        Some((index + digit * stride, if overflows && matches!(op, Op::Nega(_)) { -sign } else { sign }))
    };
    match op {
        Op::Poly => Some((i + j, 1)),
        Op::Subset => (i & j == 0).then_some((i | j, 1)),
        _ => digits(op, len).into_iter().try_fold((0, 1), with_digit),
    }
}

pub fn transform(op: &Op, a: &[BigInt]) -> Vec<BigInt> {
    let digits = digits(op, a.len());
    let coefficient = |i: usize, j: usize| {
        let of_digit = |&(op, stride): &(&Op, usize)| {
            let (x, y) = (i / stride % radix(op), j / stride % radix(op));
            BigInt::from(match op {
                Op::Or | Op::Max(_) => i128::from(y <= x),
                Op::And | Op::Min(_) => i128::from(y >= x),
                Op::Same(_) => i128::from(y == x),
                Op::Matrix(matrix) => matrix.entries()[x * matrix.size() + y],
                _ => 1 - 2 * (x * y) as i128,
            })
        };
        digits.iter().map(of_digit).product::<BigInt>()
    };
    (0..a.len()).map(|i| a.iter().enumerate().map(|(j, value)| coefficient(i, j) * value).sum()).collect()
}

/// The same with the rows of `xor`'s matrix sorted by their changes of sign.
pub fn in_sequency_order(a: &[BigInt]) -> Vec<BigInt> {
    let changes = |row: usize| (1..a.len()).filter(|j| (row & (j ^ (j - 1))).count_ones() % 2 == 1).count();
    let mut rows: Vec<(usize, BigInt)> = (0..a.len()).map(changes).zip(transform(&Op::Xor, a)).collect();
    rows.sort();
    rows.into_iter().map(|(_, value)| value).collect()
}

/// For any op but one with a matrix.
pub fn convolve(op: &Op, a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
    let mut product = vec![BigInt::ZERO; if *op == Op::Poly { a.len() + b.len() - 1 } else { a.len() }];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            if let Some((index, sign)) = combine(op, i, j, a.len()) {
                product[index] += x * y * sign;
            }
        }
    }
    product
}

/// For an exponent of 1 or more.
pub fn power(op: &Op, a: &[BigInt], exponent: u64) -> Vec<BigInt> {
    (1..exponent).fold(a.to_vec(), |power, _| convolve(op, &power, a))
}

pub fn subset_sums(op: &Op, counts: &[BigInt]) -> Vec<BigInt> {
    let mut ways = constant(1.into(), counts.len());
    for (value, count) in counts.iter().enumerate() {
        let mut factor = constant(1.into(), counts.len());
        factor[value] += 1;
        for _ in 0..u32::try_from(count).unwrap() {
            ways = convolve(op, &ways, &factor);
        }
    }
    ways
}

fn constant(value: BigInt, len: usize) -> Vec<BigInt> {
    [value].into_iter().chain(std::iter::repeat(BigInt::ZERO)).take(len).collect()
}

pub fn compose(polynomial: &[BigInt], a: &[BigInt]) -> Vec<BigInt> {
    polynomial.iter().rfold(constant(BigInt::ZERO, a.len()), |higher, coefficient| {
        let mut sum = convolve(&Op::Subset, &higher, a);
        sum[0] += coefficient;
        sum
    })
}

pub fn project(a: &[BigInt], weights: &[BigInt], count: usize) -> Vec<BigInt> {
    let next = |power: &Vec<BigInt>| Some(convolve(&Op::Subset, power, a));
    let powers = std::iter::successors(Some(constant(1.into(), a.len())), next);
    powers.take(count).map(|power| power.iter().zip(weights).map(|(x, y)| x * y).sum()).collect()
}

/// The sum over the blocks that hold a set's lowest element, but not all of it.
fn by_first_block(set: usize, blocks: &[BigInt], rests: &[BigInt]) -> BigInt {
    let holds_lowest = |block: &usize| block & !set == 0 && block & set & set.wrapping_neg() != 0;
    (1..set).filter(holds_lowest).map(|block| &blocks[block] * &rests[set ^ block]).sum()
}

pub fn exp(a: &[BigInt]) -> Vec<BigInt> {
    let mut result = vec![BigInt::from(1)];
    (1..a.len()).for_each(|set| result.push(&a[set] + by_first_block(set, a, &result)));
    result
}

pub fn log(a: &[BigInt]) -> Vec<BigInt> {
    let mut result = vec![BigInt::ZERO];
    (1..a.len()).for_each(|set| result.push(&a[set] - by_first_block(set, &result, a)));
    result
}

/// A[0] is 1 or -1, and so is its own inverse.
pub fn inverse(a: &[BigInt]) -> Vec<BigInt> {
    let mut result = vec![a[0].clone()];
    for set in 1..a.len() {
        let known: BigInt =
            (0..set).filter(|part| part & !set == 0).map(|part| &result[part] * &a[set ^ part]).sum();
        result.push(-known * &a[0]);
    }
    result
}
