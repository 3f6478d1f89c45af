//! Jobs on integers whose answers lie just under and just over the edge of a width.

use std::fmt::Debug;

use kronvolve::internals::reference::Random;
use kronvolve::{BigInt, Engine, Error, Job, Matrix, Modulus, Norm, Number, Op, Order, Result};

use super::{definitions, op};

const NONE: Modulus = Modulus::NONE;

#[derive(Debug)]
pub struct IntegerCase {
    pub job: Job,
    pub inputs: Vec<Vec<BigInt>>,
    pub expected: Vec<BigInt>,
}

/// Makes a case of two arrays of any values, by changing those that its job would refuse.
type Maker = Box<dyn Fn(Vec<BigInt>, Vec<BigInt>) -> IntegerCase>;

fn unary(job: Job, answer: impl Fn(&mut Vec<BigInt>) -> Vec<BigInt> + 'static) -> Maker {
    Box::new(move |mut a, _| {
        let expected = answer(&mut a);
        IntegerCase { job: job.clone(), inputs: vec![a], expected }
    })
}

fn binary(job: Job, answer: impl Fn(&[BigInt], &[BigInt]) -> Vec<BigInt> + 'static) -> Maker {
    Box::new(move |a, b| IntegerCase { job: job.clone(), expected: answer(&a, &b), inputs: vec![a, b] })
}

fn series(job: Job, constant: i32, answer: fn(&[BigInt]) -> Vec<BigInt>) -> Maker {
    unary(job, move |a| {
        a[0] = constant.into();
        answer(a)
    })
}

/// Every kind of job but subset sums, with the length of its arrays.
fn makers() -> Vec<(usize, Maker)> {
    let matrix = |entries: [i32; 4]| Op::Matrix(Matrix::new(2, entries).unwrap());
    let mut makers = Vec::new();
    let mixed = Op::Digits(vec![Op::Min(3), Op::Xor, matrix([2, -3, 5, 1])]);
    for (op, len) in [
        (Op::Xor, 8),
        (Op::Or, 8),
        (op("min:3"), 9),
        (matrix([2, 1, 1, 1]), 4),
        (mixed, 12),
        (op("xor,same:3,xor"), 12),
    ] {
        let (forward, backward) =
            (Job::transform(op.clone(), NONE), Job::inverse_transform(op.clone(), NONE));
        let same = op.clone();
        makers.push((len, unary(forward, move |a| definitions::transform(&op, a))));
        makers.push((
            len,
            unary(backward, move |a| std::mem::replace(a, definitions::transform(&same, &a.clone()))),
        ));
    }
    let ops = [
        ("xor", 8),
        ("and", 8),
        ("max:3", 9),
        ("add:3", 9),
        ("xor,or,add:3", 12),
        ("nega:4,same:2", 8),
        ("trunc:3,xor,trunc:2", 12),
        ("subset", 8),
        ("poly", 5),
    ];
    // The matrix of `or` convolves as that does, though only by way of its inverse.
    let with_definitions = ops.map(|(name, len)| (op(name), op(name), len)).into_iter().chain([(
        matrix([1, 0, 1, 1]),
        Op::Or,
        4,
    )]);
    for (op, defined, len) in with_definitions {
        let same = defined.clone();
        makers.push((
            len,
            binary(Job::convolve(op.clone(), NONE), move |a, b| definitions::convolve(&defined, a, b)),
        ));
        makers.push((len, unary(Job::power(op, 3, NONE), move |a| definitions::power(&same, a, 3))));
    }
    let rows = |a: &[BigInt], b: &[BigInt]| {
        a.chunks(4).zip(b.chunks(4)).flat_map(|(a, b)| definitions::convolve(&Op::Xor, a, b)).collect()
    };
    let polynomial = [7, -2, 0, 1].map(BigInt::from);
    let walsh = |job: Job| job.order(Order::Sequency).norm(Norm::Forward);
    let of_spectrum = |a: &mut Vec<BigInt>| std::mem::replace(a, definitions::in_sequency_order(&a.clone()));
    // Two columns of four.
    let down_columns = |a: &mut Vec<BigInt>| {
        let column = |first: usize| a[first..].iter().step_by(2).cloned().collect::<Vec<_>>();
        let cubes = [0, 1].map(|first| definitions::power(&Op::Subset, &column(first), 3));
        (0..8).map(|index| cubes[index % 2][index / 2].clone()).collect()
    };
    makers.extend([
        (8, unary(walsh(Job::transform(Op::Xor, NONE)), of_spectrum)),
        (8, unary(walsh(Job::inverse_transform(Op::Xor, NONE)), |a| definitions::in_sequency_order(a))),
        (8, unary(Job::power(Op::Subset, 3, NONE).along(&[4, 2], &[0]), down_columns)),
        (8, binary(Job::project(6, NONE), |a, w| definitions::project(a, w, 6))),
        (12, binary(Job::convolve(Op::Xor, NONE).batch(4), rows)),
        (5, binary(Job::multiply(NONE), |a, b| a.iter().zip(b).map(|(x, y)| x * y).collect())),
        (16, series(Job::exp(NONE), 0, definitions::exp)),
        (16, series(Job::log(NONE), 1, definitions::log)),
        (16, series(Job::inverse(NONE), -1, definitions::inverse)),
        (8, unary(Job::compose_integers(polynomial.clone()), move |a| definitions::compose(&polynomial, a))),
    ]);
    makers
}

/// The cases for the last parameter at which the answer fits this many bits and a sign, and for the next.
fn around(bits: u32, most: BigInt, case: impl Fn(&BigInt) -> IntegerCase) -> [IntegerCase; 2] {
    let range = -(BigInt::from(1) << bits)..BigInt::from(1) << bits;
    let fits = |parameter: &BigInt| case(parameter).expected.iter().all(|entry| range.contains(entry));
    let (mut under, mut over) = (BigInt::ZERO, most);
    assert!(fits(&under) && !fits(&over), "{:?}", case(&over));
    while &under + 1 < over {
        let middle = (&under + &over) / 2;
        if fits(&middle) { under = middle } else { over = middle }
    }
    [case(&under), case(&over)]
}

/// Some inputs make a bound tight, in either sign. Others cancel, or have one large entry.
pub fn around_edges(edges: &[u32]) -> Vec<IntegerCase> {
    let (mut cases, mut random) = (Vec::new(), Random(13));
    for &bits in edges {
        for (len, make) in makers() {
            let most = || BigInt::from(1) << (bits + 8);
            let mut small =
                || (0..len).map(|_| BigInt::from(random.pick(&[-3, -1, 1, 2]))).collect::<Vec<_>>();
            let (a, b, ones) = (small(), small(), vec![BigInt::from(1); len]);
            let scaled = |a: &[BigInt], times: &BigInt| a.iter().map(|entry| entry * times).collect();
            let with_last = |last: &BigInt| [&a[1..], std::slice::from_ref(last)].concat();
            cases.extend(around(bits, most(), |times| make(scaled(&ones, times), ones.clone())));
            cases.extend(around(bits, most(), |times| make(scaled(&ones, &-times), ones.clone())));
            cases.extend(around(bits, most(), |times| make(scaled(&a, times), b.clone())));
            cases.extend(around(bits, most(), |last| make(with_last(last), ones.clone())));
        }
        for (op, len, index) in [(Op::Xor, 4, 0), (Op::Xor, 4, 3), (Op::Add(3), 3, 1)] {
            cases.extend(around(bits, (bits + 9).into(), |count| {
                let mut counts = vec![BigInt::from(1); len];
                counts[index] = count.clone();
                let expected = definitions::subset_sums(&op, &counts);
                IntegerCase { job: Job::subset_sums(op.clone(), NONE), inputs: vec![counts], expected }
            }));
        }
    }
    cases
}

pub fn slices<T>(inputs: &[Vec<T>]) -> Vec<&[T]> {
    inputs.iter().map(Vec::as_slice).collect()
}

/// An integer type of fixed width.
pub trait Fixed: Number + Eq + Debug + for<'a> TryFrom<&'a BigInt> {}
impl<N: Number + Eq + for<'a> TryFrom<&'a BigInt>> Fixed for N {}

fn in_type<N: Fixed>(values: &[BigInt]) -> Option<Vec<N>> {
    values.iter().map(|value| N::try_from(value).ok()).collect()
}

impl IntegerCase {
    /// If the inputs fit the type, `run` must give the answer if that fits too, and otherwise an overflow.
    #[track_caller]
    pub fn assert_as<N: Fixed>(&self, run: impl FnOnce(Vec<Vec<N>>) -> Result<Vec<N>>) {
        let Some(inputs) = self.inputs.iter().map(|input| in_type(input)).collect() else { return };
        match (run(inputs), in_type::<N>(&self.expected)) {
            (Ok(found), Some(expected)) if found == expected => {}
            (Err(Error::Overflow(message)), None) if message.contains("does not fit") => {}
            (found, _) => panic!("{found:?} as {} for {self:?}", std::any::type_name::<N>()),
        }
    }

    pub fn is_in_place(&self) -> bool {
        self.expected.len() == self.inputs[0].len()
    }

    /// Of any size, and into a new array or in place in each signed type.
    #[track_caller]
    pub fn assert_in_memory(&self, engine: &Engine) {
        let found = engine.run_exact(&self.job, &slices(&self.inputs));
        assert!(found.as_ref().is_ok_and(|it| it.iter().eq(self.expected.clone())), "{found:?} for {self:?}");
        self.assert_in_memory_as::<i32>(engine);
        self.assert_in_memory_as::<i64>(engine);
    }

    #[track_caller]
    pub fn assert_in_memory_as<N: Fixed>(&self, engine: &Engine) {
        self.assert_as::<N>(|inputs| engine.run(&self.job, &slices(&inputs)));
        if self.is_in_place() {
            self.assert_as::<N>(|before| {
                let (mut a, mut b) = (before[0].clone(), before.get(1).cloned());
                let outcome = engine.run_in_place(&self.job, &mut a, b.as_deref_mut());
                assert!(outcome.is_ok() || (a == before[0] && b.as_ref() == before.get(1)), "{self:?}");
                outcome.map(|()| a)
            });
        }
    }
}
