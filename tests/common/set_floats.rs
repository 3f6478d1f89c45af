//! Subset convolution and series on floats against exact fractions, within the bound that `docs/numbers.md` gives.
//!
//! The fraction at a set S is held as a numerator over 2^(PLACES |S|). Products of disjoint sets keep that form.

use kronvolve::internals::reference::Random;
use kronvolve::{BigInt, Engine, Job, Modulus, Op};

use super::floats::{Float, PLACES, numerator, values};

const LEN: usize = 1 << 10;

type Series = Vec<BigInt>;

fn places(set: usize) -> i32 {
    PLACES * set.count_ones() as i32
}

/// The sum of `a[T] * b[S - T]` over the subsets T of a set S that hold the elements `kept`.
fn over_splits(a: &[BigInt], b: &[BigInt], set: usize, kept: usize) -> BigInt {
    (0..=set)
        .filter(|part| part & !set == 0 && part & kept == kept)
        .map(|part| &a[part] * &b[set ^ part])
        .sum()
}

fn product(a: &[BigInt], b: &[BigInt]) -> Series {
    (0..LEN).map(|set| over_splits(a, b, set, 0)).collect()
}

/// A series from its constant term, and a rule for each other entry. The rule is given the set and its lowest element,
/// and sees 0 from that set on.
fn grown(constant: i32, rule: impl Fn(&[BigInt], usize, usize) -> BigInt) -> Series {
    let mut series = vec![BigInt::ZERO; LEN];
    series[0] = constant.into();
    for set in 1..LEN {
        series[set] = rule(&series, set, 1 << set.trailing_zeros());
    }
    series
}

/// A job with its constant term, and its definition. With a sign of 1 in place of -1, that adds wherever it subtracted.
type Defined = (Job, f64, fn(&[BigInt], i32) -> Series);

fn jobs() -> [Defined; 7] {
    let none = Modulus::NONE;
    [
        (Job::convolve(Op::Subset, none), 1.0, |a, _| product(a, a)),
        (Job::power(Op::Subset, 3, none), 2.0, |a, _| product(&product(a, a), a)),
        (Job::exp(none), 0.0, |a, _| grown(1, |exp, set, lowest| over_splits(a, exp, set, lowest))),
        (Job::log(none), 1.0, |a, sign| {
            grown(0, |log, set, lowest| &a[set] + sign * over_splits(log, a, set, lowest))
        }),
        (Job::inverse(none), 1.0, |a, sign| {
            grown(1, |inverse, set, _| sign * over_splits(a, inverse, set, 0))
        }),
        (Job::compose_floats(&[0.0, -3.0, 5.0]), 2.0, |a, sign| {
            product(a, a).into_iter().zip(a).map(|(square, a)| 5 * square + 3 * sign * a).collect()
        }),
        (Job::tree(), 0.0, |a, _| {
            grown(0, |tree, set, lowest| match set == lowest {
                true => a[set].clone(),
                // This is the one product of sets that overlap. It loses only places that no float here has.
                false => (&a[set] * over_splits(tree, tree, set, lowest)) >> places(set),
            })
        }),
    ]
}

pub fn assert_error_bounds_over_subsets<F: Float>(engine: &Engine) {
    let mut a = values::<F>(&mut Random(9), LEN);
    for (job, constant, definition) in jobs() {
        a[0] = F::nearest(constant);
        let is_convolution = job.to_string().starts_with("convolve");
        let found = engine.run(&job, &vec![&a[..]; 1 + usize::from(is_convolution)]).unwrap();
        let exactly = |change: fn(f64) -> f64| -> Series {
            a.iter().enumerate().map(|(set, &value)| numerator(change(value.into()), places(set))).collect()
        };
        let (exact, sizes) = (definition(&exactly(|value| value), -1), definition(&exactly(f64::abs), 1));
        for set in 0..LEN {
            let elements = set.count_ones();
            let roundings = if is_convolution { 1 << elements } else { (2 * elements + 2) << elements };
            let error = numerator(found[set].into(), places(set)) - &exact[set];
            let units = error.magnitude() * (1.0 / F::UNIT) as u64;
            assert!(units <= sizes[set].magnitude() * roundings as u64, "{job} at {set}");
        }
    }
}
