//! Floats against exact fractions, within the bound that `docs/numbers.md` gives.

use kronvolve::internals::reference::Random;
use kronvolve::{BigInt, Engine, Job, Matrix, Modulus, Number, Op};

use super::integers::slices;
use super::{definitions, op};

/// Every input is a multiple of 2 to minus this power, and so is the difference of any two results that matters.
pub const PLACES: i32 = 80;

pub trait Float: Number + Into<f64> {
    /// Half the gap from 1 to the next float.
    const UNIT: f64;
    fn nearest(value: f64) -> Self;
}

impl Float for f32 {
    const UNIT: f64 = f32::EPSILON as f64 / 2.0;
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    const UNIT: f64 = f64::EPSILON / 2.0;
    fn nearest(value: f64) -> Self {
        value
    }
}

/// The value times 2^places, to the integer toward zero.
pub fn numerator(value: f64, places: i32) -> BigInt {
    format!("{:.0}", (value * f64::from(places).exp2()).trunc()).parse().unwrap()
}

/// With all their digits, of both signs, and a million times apart in size.
pub fn values<F: Float>(random: &mut Random, len: usize) -> Vec<F> {
    let mut value = || {
        let fraction = 1.0 + (random.word() >> 12) as f64 * f64::EPSILON;
        F::nearest(random.pick(&[-1.0, 1.0, 1.0]) * fraction / f64::from(1 << random.below(20)))
    };
    (0..len).map(|_| value()).collect()
}

fn exactly<F: Float>(values: &[F]) -> Vec<BigInt> {
    values.iter().map(|&value| numerator(value.into(), PLACES)).collect()
}

fn total<F: Float>(values: &[F]) -> f64 {
    values.iter().map(|&value| value.into().abs()).sum()
}

/// The answer is `numerators` over 2^places.
#[track_caller]
fn assert_within<F: Float>(
    engine: &Engine,
    job: Job,
    inputs: &[Vec<F>],
    (numerators, places): (Vec<BigInt>, i32),
    bound: f64,
) {
    let found = engine.run(&job, &slices(inputs)).unwrap();
    let errors = found.iter().zip(&numerators).map(|(&found, exact)| numerator(found.into(), places) - exact);
    let worst = errors.map(|error| error.magnitude().clone()).max().unwrap();
    assert!(found.len() == numerators.len() && worst <= *numerator(bound, places).magnitude(), "{job}");
}

/// Each op has its length, D and C.
pub fn assert_error_bounds<F: Float>(engine: &Engine) {
    let mut random = Random(5);
    let ops = [
        ("xor", 256, 16.0, 1.0),
        ("or", 64, 12.0, 64.0),
        ("min:300", 300, 300.0, 2.0),
        ("max:5,xor,and", 20, 9.0, 4.0),
    ];
    for (name, len, depth, growth) in ops {
        let (op, inputs) = (op(name), [values::<F>(&mut random, len), values(&mut random, len)]);
        let ([a, b], [sum_a, sum_b]) =
            (inputs.each_ref().map(|it| exactly(it)), inputs.each_ref().map(|it| total(it)));
        let of_factors = |factors: f64| (factors + 1.0) * (depth + 2.0) * F::UNIT * growth;

        let answer = (definitions::transform(&op, &a), PLACES);
        assert_within(
            engine,
            Job::transform(op.clone(), Modulus::NONE),
            &inputs[..1],
            answer,
            depth * F::UNIT * sum_a,
        );
        let answer = (definitions::convolve(&op, &a, &b), 2 * PLACES);
        assert_within(
            engine,
            Job::convolve(op.clone(), Modulus::NONE),
            &inputs,
            answer,
            of_factors(2.0) * sum_a * sum_b,
        );
        let answer = (definitions::power(&op, &a, 3), 3 * PLACES);
        assert_within(
            engine,
            Job::power(op, 3, Modulus::NONE),
            &inputs[..1],
            answer,
            of_factors(3.0) * sum_a.powi(3),
        );
    }

    let a = [values::<F>(&mut random, 256)];
    let answer = (definitions::transform(&Op::Xor, &exactly(&a[0])), PLACES + 8);
    assert_within(
        engine,
        Job::inverse_transform(Op::Xor, Modulus::NONE),
        &a,
        answer,
        16.0 * F::UNIT * total(&a[0]) / 256.0,
    );

    // Eight digits, each of whose entries is a number of quarters and at most 1.
    let quarters = Op::Matrix(Matrix::new(2, [3, -1, 4, 2]).unwrap());
    let matrix = Op::Matrix(Matrix::from_floats(2, [0.75, -0.25, 1.0, 0.5]).unwrap());
    let answer = (definitions::transform(&quarters, &exactly(&a[0])), PLACES + 16);
    assert_within(engine, Job::transform(matrix, Modulus::NONE), &a, answer, 16.0 * F::UNIT * total(&a[0]));
}
