//! Cases in the semirings, and the checks that both engines must pass.

use std::fmt::Debug;

use kronvolve::internals::NumberType::{self, F32, F64, I32, I64};
use kronvolve::internals::reference::Task::{self, *};
use kronvolve::internals::reference::{Case, InSemiring, Random};
use kronvolve::{Engine, Error, Job, Modulus, Number, Op, Result, Semiring};

use super::floats::Float;
use super::integers::slices;
use super::op;

pub const CHOOSING: [Semiring; 4] =
    [Semiring::MinPlus, Semiring::MaxPlus, Semiring::MinMax, Semiring::MaxMin];

/// Each semiring with each type that it takes, and plus-times with the floats.
pub fn domains() -> impl Iterator<Item = (Semiring, NumberType)> {
    let choosing = CHOOSING.into_iter().flat_map(|it| [F32, F64, I32, I64].map(|number| (it, number)));
    choosing
        .chain([Semiring::LogSumExp, Semiring::PlusTimes].into_iter().flat_map(|it| [(it, F32), (it, F64)]))
}

/// The jobs that add up all their products.
pub fn direct_sums() -> [Task; 4] {
    [Convolve(Op::Subset), Exp, Tree, Power(Op::Subset, 3)]
}

/// Those, and the transforms.
pub fn tasks() -> impl Iterator<Item = Task> {
    direct_sums().into_iter().chain(["or", "and", "max:5", "min:19"].map(|name| Transform(op(name))))
}

/// Inputs that need padding, batches, and lines along other dimensions.
pub fn in_every_shape((semiring, number): (Semiring, NumberType)) -> Vec<Case> {
    let shapes = |task: Task| {
        let of_len = |len| Case::in_semiring(task.clone(), semiring, number, len);
        let ragged = Case { lens: [37, if task.inputs() == 2 { 5 } else { 37 }], ..of_len(1) };
        let second: &[usize] = if task.inputs() == 2 { &[4, 1, 3] } else { &[6, 5, 3] };
        [
            ragged.clone().batch(35, 1),
            ragged,
            of_len(256).batch(3, 3),
            of_len(1).along([&[6, 5, 3], second], &[0]),
            of_len(1).along([&[6, 5, 3], second], &[0, 2]),
        ]
    };
    tasks().flat_map(shapes).collect()
}

/// Stands for infinity in `i128`. No sum of finite values comes near it.
const FAR: i128 = 1 << 100;

/// A semiring of min or max, on integers that cannot overflow.
#[derive(Clone, Copy)]
struct Unbounded(Semiring);

impl Unbounded {
    fn constant(value: f64) -> i128 {
        (value as i128).clamp(-FAR, FAR)
    }

    fn zero(self) -> i128 {
        Self::constant(InSemiring(self.0).zero())
    }

    fn times(self, x: i128, y: i128) -> i128 {
        match self.0 {
            Semiring::MinMax => x.max(y),
            Semiring::MaxMin => x.min(y),
            _ if x == self.zero() || y == self.zero() => self.zero(),
            _ => x + y,
        }
    }

    /// The best `a[T] * b[S - T]`, over the subsets T of a set S that hold the elements `kept`.
    fn best_split(self, a: &[i128], b: &[i128], set: usize, kept: usize) -> i128 {
        let parts = (0..=set).filter(|part| part & !set == 0 && part & kept == kept);
        let products = parts.map(|part| self.times(a[part], b[set ^ part]));
        if self.zero() > 0 { products.min() } else { products.max() }.unwrap()
    }

    fn answer(self, task: &Task, a: &[i128], b: &[i128]) -> Vec<i128> {
        let convolve =
            |a: &[i128], b: &[i128]| (0..a.len()).map(|set| self.best_split(a, b, set, 0)).collect();
        let mut result: Vec<i128> = match task {
            Convolve(_) => return convolve(a, b),
            Power(_, exponent) => return (1..*exponent).fold(a.to_vec(), |power, _| convolve(&power, a)),
            _ => vec![self.zero(); a.len()],
        };
        if matches!(task, Exp) {
            result[0] = Self::constant(InSemiring(self.0).one());
        }
        for set in 1..a.len() {
            let lowest = 1 << set.trailing_zeros();
            result[set] = match task {
                Exp => self.best_split(a, &result, set, lowest),
                _ if set == lowest => a[set],
                _ => self.times(a[set], self.best_split(&result, &result, set, lowest)),
            };
        }
        result
    }
}

/// A way to run a job on some inputs.
pub type Way<'a, N> = &'a dyn Fn(&Job, &[Vec<N>]) -> Result<Vec<N>>;

/// On integers from small ones to the largest finite ones, each answer is exact, or an overflow if it does not fit.
pub fn assert_exact_or_overflow<N: Number + TryFrom<i128> + Debug>(semiring: Semiring, run: Way<N>) {
    let (largest, mut random) = (i128::MAX >> (128 - 8 * size_of::<N>()), Random(7));
    let stored = |&value: &i128| match value {
        _ if value.abs() == FAR => N::try_from(value.clamp(!largest, largest)).ok(),
        _ => N::try_from(value).ok().filter(|_| !largest < value && value < largest),
    };
    let all_stored = |values: &[i128]| values.iter().map(stored).collect::<Option<Vec<N>>>();
    let (mut answers, mut overflows) = (0, 0);
    // The last sizes lie on both sides of where wide integers fit narrow lanes.
    let near_the_top = [1, 2, 3, 4, 7, 12, 30, 200].map(|divisor| (largest - 1) / divisor);
    for size in near_the_top.into_iter().chain([(1 << 31) - 2, 1 << 30, 1 << 29, 1 << 26, 1 << 23]) {
        for (task, signs) in direct_sums()
            .into_iter()
            .flat_map(|it| [&[1][..], &[-1], &[-1, 1]].map(|signs| (it.clone(), signs)))
        {
            let mut entry = |_| match random.below(8) {
                0 => Unbounded(semiring).zero(),
                1 => random.pick(signs) * size,
                _ => random.pick(signs) * i128::from(random.below(size as u64)),
            };
            let inputs: Vec<Vec<i128>> =
                (0..task.inputs()).map(|_| (0..64).map(&mut entry).collect()).collect();
            let expected =
                all_stored(&Unbounded(semiring).answer(&task, &inputs[0], &inputs[task.inputs() - 1]));
            let job = Case::in_semiring(task, semiring, I64, 64).job();
            match (run(&job, &inputs.iter().map(|it| all_stored(it).unwrap()).collect::<Vec<_>>()), expected)
            {
                (Ok(found), Some(expected)) if found == expected => answers += 1,
                (Err(Error::Overflow(message)), None) if message.contains("fit") => overflows += 1,
                (found, expected) => {
                    panic!("{job} in {semiring} on {inputs:?} gave {found:?}, not {expected:?}")
                }
            }
        }
    }
    let can_overflow = matches!(semiring, Semiring::MinPlus | Semiring::MaxPlus);
    assert!(answers > 100 && (overflows > 10) == can_overflow, "{answers} answers and {overflows} overflows");
}

/// Logarithms from tiny to huge give what the definition does, to a few roundings of the largest input.
pub fn assert_logarithms_lie_any_distance_apart<F: Float>(engine: &Engine, largest: f64) {
    let (definition, mut random) = (InSemiring(Semiring::LogSumExp), Random(3));
    for scale in [1e-3, 30.0, 800.0, 1e5, 1e9, 1e18, largest] {
        let mut entry = |_| match random.below(8) {
            0 => F::nearest(f64::NEG_INFINITY),
            _ => F::nearest((random.below(2001) as f64 / 1000.0 - 1.0) * scale),
        };
        let inputs: [Vec<F>; 2] = [(); 2].map(|()| (0..1024).map(&mut entry).collect());
        let [a, b] = inputs.each_ref().map(|it| it.iter().map(|&value| value.into()).collect::<Vec<f64>>());
        let answers = [
            (Job::transform(Op::Or, Modulus::NONE), 1, definition.convolve(&a, &[0.0; 1024])),
            (Job::convolve(Op::Subset, Modulus::NONE), 2, definition.convolve(&a, &b)),
            (Job::exp(Modulus::NONE), 1, definition.exp(&a)),
            (Job::tree(), 1, definition.tree(&a)),
        ];
        for (job, count, expected) in answers {
            let found =
                engine.run(&job.clone().semiring(Semiring::LogSumExp), &slices(&inputs[..count])).unwrap();
            for (set, (&found, expected)) in found.iter().zip(expected).enumerate() {
                let (found, size): (f64, _) = (found.into(), scale.max(expected.abs()).max(1.0));
                let is_near = expected.is_finite() && (found - expected).abs() <= 32.0 * F::UNIT * size;
                assert!(
                    found == expected || is_near,
                    "{job} at {set}, scale {scale}: {found}, not {expected}"
                );
            }
        }
    }
}

/// Totals of the largest floats overflow as IEEE 754 says, and the zero still absorbs what they become.
pub fn assert_float_totals_overflow(engine: &Engine) {
    let (top, inf) = (f32::MAX, f32::INFINITY);
    for (semiring, sign) in [(Semiring::MinPlus, 1.0), (Semiring::MaxPlus, -1.0)] {
        let signed = |values: [f32; 4]| values.map(|value| sign * value);
        let job = Job::convolve(Op::Subset, Modulus::NONE).semiring(semiring);
        let found = engine.run(&job, &[&signed([top, -top, inf, inf]), &signed([top, inf, -top, inf])]);
        assert_eq!(found.unwrap(), signed([inf, 0.0, 0.0, -inf]));
        let found = engine.run(&Job::tree().semiring(semiring), &[&signed([0.0, -top, -top, inf])]);
        assert_eq!(found.unwrap(), signed([inf, -top, -top, inf]));
    }
}
