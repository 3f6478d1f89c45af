//! A job with seeded inputs, which both an engine and the reference can answer.

use std::fmt;

use super::along::{Tensor, points};
use super::{Along, Conventions, InSemiring, Random, Task, arrays};
use crate::algebra::NumberType;
use crate::blocking::block_on;
use crate::{Engine, Job, Modulus, Number, Op, Order, Result, Semiring};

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
    /// For a transform, or a job in a semiring.
    pub conventions: Conventions,
    /// With shapes, `lens` are those of the whole inputs.
    pub along: Option<Along>,
    /// How many of the greatest entries of each row are kept, if not all.
    pub top: Option<usize>,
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
            conventions: Conventions::default(),
            along: None,
            top: None,
        }
    }

    /// Inputs from -1 to 1, with no modulus. Floats hold every answer to well within a half.
    pub fn plain(task: Task, number: NumberType, len: usize) -> Self {
        let largest_prime = Modulus::new(u64::MAX - 58).expect("it is not 0");
        Self { plain: Some(number), ..Self::new(task, largest_prime, len) }
    }

    /// Inputs of both signs, some of them the semiring's zero or its one. Under plus-times they are fractions from 0 to 1.
    pub fn in_semiring(task: Task, semiring: Semiring, number: NumberType, len: usize) -> Self {
        let conventions = Conventions { semiring: Some(semiring), ..Conventions::default() };
        Self { conventions, ..Self::plain(task, number, len) }
    }

    /// The type of the entries that an engine is given.
    pub fn number_type(&self) -> NumberType {
        self.plain.unwrap_or(if self.wide { NumberType::U64 } else { NumberType::U32 })
    }

    /// The same for each row of a batch.
    pub fn batch(self, rows_of_a: usize, rows_of_b: usize) -> Self {
        Self { rows: Some([rows_of_a, rows_of_b]), ..self }
    }

    /// The same on inputs of these shapes, along some dimensions. B has no more of them than A.
    pub fn along(self, shapes: [&[usize]; 2], dimensions: &[isize]) -> Self {
        let along = Along { shapes: shapes.map(Into::into), dimensions: dimensions.into() };
        Self { lens: shapes.map(|shape| shape.iter().product()), rows: None, along: Some(along), ..self }
    }

    /// The same transform with its spectrum in another order.
    pub fn order(mut self, order: Order) -> Self {
        self.conventions.order = order;
        self
    }

    /// The same, keeping only the greatest entries.
    pub fn top(self, count: usize) -> Self {
        Self { top: Some(count), ..self }
    }

    /// The job that asks an engine for this case.
    pub fn job(&self) -> Job {
        let modulus = if self.plain.is_some() { Modulus::NONE } else { self.modulus };
        let Conventions { order, norm, root, semiring } = self.conventions;
        let job = self.task.job(modulus).order(order).norm(norm).semiring(semiring.unwrap_or_default());
        let job = root.into_iter().fold(job, Job::root);
        let job = self.top.into_iter().fold(job, Job::top);
        match &self.along {
            Some(Along { shapes: [a, b], dimensions }) => job.along_of(a, b, dimensions),
            None if self.rows.is_some() => job.batch_of(self.lens[0], self.lens[1]),
            None => job,
        }
    }

    /// The entries in each input.
    pub fn input_lens(&self) -> Vec<u64> {
        let len = |input: usize| (self.lens[input] * self.rows.map_or(1, |rows| rows[input])) as u64;
        (0..self.task.inputs()).map(len).collect()
    }

    /// The inputs, which suit the task: a series gets the constant term that it needs.
    pub fn inputs(&self) -> Vec<Vec<u64>> {
        let mut inputs = match self.conventions.semiring {
            Some(semiring) => self.values_in(InSemiring(semiring)),
            None => self.residues(),
        };
        for start in self.line_starts() {
            let constant = &mut inputs[0][start];
            match self.task {
                // Other semirings ignore the constant term.
                _ if self.conventions.semiring.is_some_and(|it| it != Semiring::PlusTimes) => {}
                Task::Exp => *constant = 0,
                Task::Log => *constant = 1,
                Task::Inverse => {
                    while super::inverse(&[*constant], self.modulus).is_none() {
                        *constant = constant.checked_sub(1).unwrap_or(1);
                    }
                }
                _ => {}
            }
        }
        inputs
    }

    /// Without a seed all the entries tie.
    fn values_in(&self, semiring: InSemiring) -> Vec<Vec<u64>> {
        // For every other power of two, so that wide types meet both narrow values and wide ones.
        let is_wide = self.number_type().width() > 1 && self.lens[0].ilog2().is_multiple_of(2);
        let mut random = self.seed.map(Random);
        let mut entry = |index: u64| {
            // A zero at a single element would make half of all trees the zero.
            let may_be_zero = !(index % self.lens[0] as u64).is_power_of_two();
            semiring.word(random.as_mut().map_or(3.0, |random| semiring.entry(random, may_be_zero, is_wide)))
        };
        self.input_lens().into_iter().map(|len| (0..len).map(&mut entry).collect()).collect()
    }

    fn residues(&self) -> Vec<Vec<u64>> {
        let mut random = self.seed.map(Random);
        let mut entry = || match (&mut random, &self.task) {
            (random, task) if task.is_packed() => random.as_mut().map_or(1, |random| random.below(2)),
            // Three values would make most answers to these the same.
            (Some(random), Task::Abs | Task::Maximum | Task::Minimum | Task::Slice(_)) => {
                self.modulus.reduce(i128::from(random.below(1 << 20)) - (1 << 19))
            }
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
        self.input_lens().into_iter().map(|len| (0..len).map(|_| entry()).collect()).collect()
    }

    /// Where the lines of A begin.
    fn line_starts(&self) -> Vec<usize> {
        let Some(along) = &self.along else {
            return (0..self.input_lens()[0] as usize).step_by(self.lens[0]).collect();
        };
        let places = along.places();
        let is_start = |(_, point): &(usize, Vec<usize>)| places.iter().all(|&place| point[place] == 0);
        points(&along.shapes[0]).enumerate().filter(is_start).map(|(index, _)| index).collect()
    }

    /// The reference's answer, if the job has one.
    pub fn expected(&self) -> Option<Vec<u64>> {
        let (inputs, last) = (self.inputs(), self.task.inputs() - 1);
        let kept = |row: &[u64]| {
            self.top.map_or_else(|| row.to_vec(), |count| arrays::top(row, count, self.modulus))
        };
        if let Some(along) = &self.along {
            let [a, b] =
                [0, last].map(|input| Tensor { shape: along.shape(input), values: inputs[input].clone() });
            let whole = self.task.answer_along([&a, &b], &along.places(), self.modulus, self.conventions)?;
            return Some(
                whole.values.chunks(whole.shape[whole.shape.len() - 1].max(1)).flat_map(kept).collect(),
            );
        }
        let rows = inputs[0].chunks(self.lens[0]).zip(inputs[last].chunks(self.lens[last]).cycle());
        let answers =
            rows.map(|(a, b)| self.task.answer(a, b, self.modulus, self.conventions).map(|row| kept(&row)));
        Some(answers.collect::<Option<Vec<_>>>()?.concat())
    }

    /// An engine's answer. It is `inline` so that only its callers compile a run on every type.
    #[inline]
    pub fn run(&self, engine: &Engine) -> Result<Vec<u64>> {
        block_on(self.run_async(engine))
    }

    /// The same, for a browser.
    #[inline]
    pub async fn run_async(&self, engine: &Engine) -> Result<Vec<u64>> {
        if let Some(semiring) = self.conventions.semiring {
            return self.run_in(InSemiring(semiring), engine).await;
        }
        let (modulus, signed) = (self.modulus, |word| self.modulus.signed(word));
        // What is not a number must not pass for 0.
        let rounded =
            |value: f64| if value.is_nan() { u64::MAX } else { modulus.reduce(value.round() as i128) };
        match self.number_type() {
            NumberType::U32 => self.run_as(engine, |word| word as u32, u64::from).await,
            NumberType::U64 => self.run_as(engine, |word| word, |word| word).await,
            NumberType::I32 => {
                self.run_as(engine, |word| signed(word) as i32, |it| modulus.reduce(it.into())).await
            }
            NumberType::I64 => self.run_as(engine, signed, |value| modulus.reduce(value.into())).await,
            NumberType::F32 => self.run_as(engine, |word| signed(word) as f32, |it| rounded(it.into())).await,
            NumberType::F64 => self.run_as(engine, |word| signed(word) as f64, rounded).await,
            NumberType::I128 => unreachable!("no caller's array has this type"),
        }
    }

    /// A cast takes an infinity to an integer type's extreme.
    #[inline]
    async fn run_in(&self, semiring: InSemiring, engine: &Engine) -> Result<Vec<u64>> {
        let (value, word) = (|word| semiring.value(word), |value| semiring.word(value));
        let of_integer = |integer: i64, largest: i64| {
            let is_infinite = integer == largest || integer == !largest;
            word(integer as f64 * if is_infinite { f64::INFINITY } else { 1.0 })
        };
        match self.number_type() {
            NumberType::I32 => {
                self.run_as(engine, |it| value(it) as i32, |it| of_integer(it.into(), i32::MAX.into())).await
            }
            NumberType::I64 => {
                self.run_as(engine, |it| value(it) as i64, |it| of_integer(it, i64::MAX)).await
            }
            NumberType::F32 => self.run_as(engine, |it| value(it) as f32, |it| word(it.into())).await,
            _ => self.run_as(engine, value, word).await,
        }
    }

    async fn run_as<N: Number>(
        &self,
        engine: &Engine,
        entry: impl Fn(u64) -> N,
        word: impl Fn(N) -> u64,
    ) -> Result<Vec<u64>> {
        let convert = |words: Vec<u64>| match self.task.is_packed() {
            true => bytemuck::pod_collect_to_vec(&arrays::packed(&words)),
            false => words.into_iter().map(&entry).collect(),
        };
        let inputs: Vec<Vec<N>> = self.inputs().into_iter().map(convert).collect();
        let result =
            engine.run_async(&self.job(), &inputs.iter().map(Vec::as_slice).collect::<Vec<_>>()).await?;
        Ok(match self.task {
            Task::PackedTransform(_) => arrays::unpacked(bytemuck::cast_slice(&result)),
            _ => result.into_iter().map(word).collect(),
        })
    }

    /// How an engine's outcome differs from the reference's, if it does.
    pub fn difference(&self, found: &Result<Vec<u64>>, expected: Option<&[u64]>) -> Option<String> {
        let semiring = self.conventions.semiring.map(InSemiring);
        let agree = |found: u64, expected: u64| match semiring {
            Some(it) => it.agree(self.number_type(), it.value(found), it.value(expected)),
            None => found == expected,
        };
        let shown = |word: u64| semiring.map_or(word.to_string(), |it| it.value(word).to_string());
        match (found, expected) {
            (Err(crate::Error::Invalid(_)), None) => None,
            (Err(error), _) => Some(error.to_string()),
            (Ok(_), None) => Some("an answer to a job that has none".into()),
            (Ok(found), Some(expected)) if found.len() != expected.len() => {
                Some(format!("{} entries instead of {}", found.len(), expected.len()))
            }
            (Ok(found), Some(expected)) => {
                let mut wrong = (0..found.len()).filter(|&index| !agree(found[index], expected[index]));
                let (first, more) = (wrong.next()?, wrong.count());
                Some(format!(
                    "entry {first} is {} instead of {}, and {more} more differ",
                    shown(found[first]),
                    shown(expected[first])
                ))
            }
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.task)?;
        let size = |input: usize| match self.rows {
            Some(rows) => format!("{} x {}", rows[input], self.lens[input]),
            None => self.lens[input].to_string(),
        };
        let sizes: Vec<String> = (0..self.input_lens().len()).map(size).collect();
        let entries = self.seed.map_or("all M - 1".into(), |seed| format!("seed {seed}"));
        if let Some(semiring) = self.conventions.semiring {
            write!(out, " in {semiring}")?;
        } else if self.conventions != Conventions::default() {
            write!(out, " by {:?}", self.conventions)?;
        }
        if let Some(Along { shapes, dimensions }) = &self.along {
            write!(out, " along {dimensions:?} of {shapes:?}")?;
        }
        if let Some(count) = self.top {
            write!(out, ", top {count}")?;
        }
        if self.plain.is_none() {
            write!(out, " modulo {}", self.modulus)?;
        }
        write!(out, ", {} entries ({}, {entries})", sizes.join(" and "), self.number_type())
    }
}
