//! A job with seeded inputs, which both an engine and the reference can answer.

use std::fmt;

use crate::algebra::NumberType;
use crate::{Engine, Job, Modulus, Number, Op, Result};

/// What a [`Job`] computes, in the open.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each is the constructor of `Job` with the same name")]
pub enum Task {
    Transform(Op),
    InverseTransform(Op),
    Convolve(Op),
    Multiply,
    Power(Op, u64),
    SubsetSums(Op),
    Exp,
    Log,
    Inverse,
    Compose(Vec<u64>),
}

/// One comparison of an engine with the reference. It prints as all that is needed to repeat it.
#[derive(Clone, Debug)]
pub struct Case {
    /// What is computed.
    pub task: Task,
    /// What it is computed modulo.
    pub modulus: Modulus,
    /// The length of a row of A, and of B if the task has one.
    pub lens: [usize; 2],
    /// The rows of A and of B, for a batch.
    pub rows: Option<[usize; 2]>,
    /// The seed of inputs that fill their words. Without one, every entry is M - 1.
    pub seed: Option<u64>,
    /// Whether words are `u64`.
    pub wide: bool,
    /// The type for a job with no modulus, on small integers. The case's own modulus is then only the reference's.
    pub plain: Option<NumberType>,
}

impl Case {
    /// Random inputs of one length, in the narrowest word.
    pub fn new(task: Task, modulus: Modulus, len: usize) -> Self {
        Self {
            task,
            modulus,
            lens: [len; 2],
            rows: None,
            seed: Some(len as u64),
            wide: modulus.get() > 1 << 32,
            plain: None,
        }
    }

    /// Inputs from -1 to 1, with no modulus. Floats hold every answer to well within a half.
    pub fn plain(task: Task, number: NumberType, len: usize) -> Self {
        let largest_prime = Modulus::new(u64::MAX - 58).expect("it is not 0");
        Self { plain: Some(number), ..Self::new(task, largest_prime, len) }
    }

    /// The type of the entries that an engine is given.
    pub fn number_type(&self) -> NumberType {
        self.plain.unwrap_or(if self.wide { NumberType::U64 } else { NumberType::U32 })
    }

    /// The same for each row of a batch.
    pub fn batch(self, rows_of_a: usize, rows_of_b: usize) -> Self {
        Self { rows: Some([rows_of_a, rows_of_b]), ..self }
    }

    /// The job that asks an engine for this case.
    pub fn job(&self) -> Job {
        let modulus = if self.plain.is_some() { Modulus::NONE } else { self.modulus };
        let job = match self.task.clone() {
            Task::Transform(op) => Job::transform(op, modulus),
            Task::InverseTransform(op) => Job::inverse_transform(op, modulus),
            Task::Convolve(op) => Job::convolve(op, modulus),
            Task::Multiply => Job::multiply(modulus),
            Task::Power(op, exponent) => Job::power(op, exponent, modulus),
            Task::SubsetSums(op) => Job::subset_sums(op, modulus),
            Task::Exp => Job::exp(modulus),
            Task::Log => Job::log(modulus),
            Task::Inverse => Job::inverse(modulus),
            Task::Compose(f) => Job::compose(&f, modulus),
        };
        if self.rows.is_some() { job.batch_of(self.lens[0], self.lens[1]) } else { job }
    }

    /// The entries in each input.
    pub fn input_lens(&self) -> Vec<u64> {
        let count = if matches!(self.task, Task::Convolve(_) | Task::Multiply) { 2 } else { 1 };
        (0..count).map(|input| (self.lens[input] * self.rows.map_or(1, |rows| rows[input])) as u64).collect()
    }

    /// The inputs, which suit the task: a series gets the constant term that it needs.
    pub fn inputs(&self) -> Vec<Vec<u64>> {
        let mut random = self.seed.map(Random);
        let mut entry = || match (&mut random, &self.task) {
            (Some(random), task) if self.plain.is_some() => {
                // These leave no fractions.
                let unit =
                    if matches!(task, Task::InverseTransform(Op::Xor)) { self.lens[0] as i128 } else { 1 };
                self.modulus.reduce(unit * (i128::from(random.below(3)) - 1))
            }
            (None, Task::SubsetSums(_)) => 3,
            (None, _) => (self.modulus.get() - 1) as u64,
            // The reference's cost grows with the counts that are not zero: a few large ones, and more small.
            (Some(random), Task::SubsetSums(_)) => match random.below(self.lens[0] as u64) {
                0 => random.word() >> if self.wide { 24 } else { 32 },
                1..16 => random.below(8),
                _ => 0,
            },
            (Some(random), _) => random.word() >> if self.wide { 0 } else { 32 },
        };
        let mut inputs: Vec<Vec<u64>> =
            self.input_lens().into_iter().map(|len| (0..len).map(|_| entry()).collect()).collect();
        for row in inputs[0].chunks_mut(self.lens[0]) {
            match self.task {
                Task::Exp => row[0] = 0,
                Task::Log => row[0] = 1,
                Task::Inverse => {
                    while super::inverse(&row[..1], self.modulus).is_none() {
                        row[0] = row[0].checked_sub(1).unwrap_or(1);
                    }
                }
                _ => {}
            }
        }
        inputs
    }

    /// The reference's answer, if the job has one.
    pub fn expected(&self) -> Option<Vec<u64>> {
        let (inputs, modulus) = (self.inputs(), self.modulus);
        let rows_of_b = inputs[inputs.len() - 1].chunks(self.lens[inputs.len() - 1]).cycle();
        let rows = inputs[0].chunks(self.lens[0]).zip(rows_of_b).map(|(a, b)| match &self.task {
            Task::Transform(op) => super::transform(op, a, modulus),
            Task::InverseTransform(op) => super::inverse_transform(op, a, modulus),
            Task::Convolve(op) => super::convolve(op, a, b, modulus),
            Task::Multiply => super::multiply(a, b, modulus),
            Task::Power(op, exponent) => super::power(op, a, *exponent, modulus),
            Task::SubsetSums(op) => super::subset_sums(op, a, modulus),
            Task::Exp => super::exp(a, modulus),
            Task::Log => super::log(a, modulus),
            Task::Inverse => super::inverse(a, modulus),
            Task::Compose(f) => Some(super::compose(f, a, modulus)),
        });
        Some(rows.collect::<Option<Vec<_>>>()?.concat())
    }

    /// An engine's answer. It is `inline` so that only its callers compile a run on every type.
    #[inline]
    pub fn run(&self, engine: &Engine) -> Result<Vec<u64>> {
        let (modulus, signed) = (self.modulus, |word| self.modulus.signed(word));
        // What is not a number must not pass for 0.
        let rounded =
            |value: f64| if value.is_nan() { u64::MAX } else { modulus.reduce(value.round() as i128) };
        match self.number_type() {
            NumberType::U32 => self.run_as(engine, |word| word as u32, u64::from),
            NumberType::U64 => self.run_as(engine, |word| word, |word| word),
            NumberType::I32 => {
                self.run_as(engine, |word| signed(word) as i32, |it| modulus.reduce(it.into()))
            }
            NumberType::I64 => self.run_as(engine, signed, |value| modulus.reduce(value.into())),
            NumberType::F32 => self.run_as(engine, |word| signed(word) as f32, |it| rounded(it.into())),
            NumberType::F64 => self.run_as(engine, |word| signed(word) as f64, rounded),
        }
    }

    fn run_as<N: Number>(
        &self,
        engine: &Engine,
        entry: impl Fn(u64) -> N,
        word: impl Fn(N) -> u64,
    ) -> Result<Vec<u64>> {
        let convert = |words: Vec<u64>| words.into_iter().map(&entry).collect();
        let inputs: Vec<Vec<N>> = self.inputs().into_iter().map(convert).collect();
        let result = engine.run(&self.job(), &inputs.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        Ok(result.into_iter().map(word).collect())
    }

    /// How an engine's outcome differs from the reference's, if it does.
    pub fn difference(found: &Result<Vec<u64>>, expected: Option<&[u64]>) -> Option<String> {
        match (found, expected) {
            (Err(crate::Error::Invalid(_)), None) => None,
            (Err(error), _) => Some(error.to_string()),
            (Ok(_), None) => Some("an answer to a job that has none".into()),
            (Ok(found), Some(expected)) if found.len() != expected.len() => {
                Some(format!("{} entries instead of {}", found.len(), expected.len()))
            }
            (Ok(found), Some(expected)) => {
                let mut wrong = (0..found.len()).filter(|&index| found[index] != expected[index]);
                let (first, more) = (wrong.next()?, wrong.count());
                Some(format!(
                    "entry {first} is {} instead of {}, and {more} more differ",
                    found[first], expected[first]
                ))
            }
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.task {
            Task::Transform(op) => write!(out, "transform {op}"),
            Task::InverseTransform(op) => write!(out, "inverse transform {op}"),
            Task::Convolve(op) => write!(out, "convolve {op}"),
            Task::Multiply => write!(out, "multiply"),
            Task::Power(op, exponent) => write!(out, "power {op} by {exponent}"),
            Task::SubsetSums(op) => write!(out, "subset-sums {op}"),
            Task::Exp => write!(out, "series exp"),
            Task::Log => write!(out, "series log"),
            Task::Inverse => write!(out, "series inverse"),
            Task::Compose(f) => write!(out, "series compose with {} coefficients", f.len()),
        }?;
        let size = |input: usize| match self.rows {
            Some(rows) => format!("{} x {}", rows[input], self.lens[input]),
            None => self.lens[input].to_string(),
        };
        let sizes: Vec<String> = (0..self.input_lens().len()).map(size).collect();
        let entries = self.seed.map_or("all M - 1".into(), |seed| format!("seed {seed}"));
        if self.plain.is_none() {
            write!(out, " modulo {}", self.modulus)?;
        }
        write!(out, ", {} entries ({}, {entries})", sizes.join(" and "), self.number_type())
    }
}

/// The SplitMix64 generator, from its seed.
pub struct Random(pub u64);

impl Random {
    /// The next word.
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number below `bound`.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.word() % bound
    }

    /// One of the choices.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize].clone()
    }
}
