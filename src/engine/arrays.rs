//! Jobs on arrays in RAM.

use super::Engine;
use super::execute::Execution;
use super::in_memory::Inputs;
use super::plans::Question;
use crate::algebra::NumberType;
use crate::exact::{in_any_words, shape_of};
use crate::plan::Plan;
use crate::plan::constants::count_bits;
use crate::plan::place::Place;
use crate::plan::request::Request;
use crate::progress::Callback;
use crate::{Job, Modulus, Number, Result, Stats};

/// The 32-bit words in an entry.
pub fn width<W: Number>() -> u64 {
    size_of::<W>() as u64 / 4
}

/// Whether a job on entries of this type is one on integers. It refuses a type that the job's modulus does not suit.
pub fn is_exact(job: &Job, number: NumberType) -> Result<bool> {
    if job.modulus == Modulus::NONE {
        return Ok(!number.is_float());
    }
    number.check_holds(job.modulus).map(|()| false)
}

impl Engine {
    /// Runs any job on its inputs, which it leaves as they are, and returns the rows of its result in order.
    ///
    /// It copies the inputs that the job works in; [`run_in_place`](Engine::run_in_place) does not.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op};
    /// let job = Job::transform(Op::Xor, Modulus::new(97)?);
    /// assert_eq!(Engine::new().run(&job, &[&[5u32, 2, 1]])?, [8, 4, 6, 2]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn run<W: Number>(&self, job: &Job, inputs: &[&[W]]) -> Result<Vec<W>> {
        self.timed(|stats| {
            if is_exact(job, W::NUMBER_TYPE)? {
                return Execution::new(self, stats).new_integers(job, inputs);
            }
            let plan = self.choose_for(job, inputs, self.progress(), stats)?;
            Execution::new(self, stats).new_result(plan, Inputs::kept(inputs))
        })
    }

    /// As [`run`](Engine::run), into an output of the [result's length](Job::result_shape) that holds any values.
    ///
    /// A refusal leaves the output as it was. After any other error it holds nothing of use.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op};
    /// let mut product = [0u32; 3];
    /// Engine::new().run_into(&Job::convolve(Op::Poly, Modulus::new(97)?), &[&[1, 2], &[3, 4]], &mut product)?;
    /// assert_eq!(product, [3, 10, 8]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn run_into<W: Number>(&self, job: &Job, inputs: &[&[W]], output: &mut [W]) -> Result<()> {
        self.timed(|stats| {
            if is_exact(job, W::NUMBER_TYPE)? {
                return Execution::new(self, stats).fill_integers(job, inputs, output);
            }
            let plan = self.choose_for(job, inputs, self.progress(), stats)?;
            plan.details.request.check_output(output.len())?;
            let output = bytemuck::cast_slice_mut(output);
            Execution::new(self, stats).fill_output(plan, Inputs::kept(inputs), output)
        })
    }

    /// Runs a job in its inputs' own memory. The result replaces `a`, and must be as long; `b`, for a job with two
    /// inputs, is left holding nothing of use.
    ///
    /// It allocates what [`Plan::memory`] counts beyond the inputs. That is nothing large for a transform, a
    /// convolution or a power by `Xor`, `Or`, `And`, `Max` or `Min`, on a power of K entries in the narrowest words,
    /// unless it must undo `Xor` under an even modulus. Integers need no more while a bound on the answer
    /// fits their type, which is signed. Otherwise the answer is found apart, and checked before it replaces `a`.
    ///
    /// A refusal leaves both inputs as they were. After a cancellation, or a GPU's failure under
    /// [`Device::Gpu`](crate::Device::Gpu), neither holds anything of use.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op};
    /// let (mut a, mut b) = ([1u32, 2], [3, 4]);
    /// Engine::new().run_in_place(&Job::convolve(Op::And, Modulus::new(97)?), &mut a, Some(&mut b))?;
    /// assert_eq!(a, [13, 8]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn run_in_place<W: Number>(&self, job: &Job, a: &mut [W], b: Option<&mut [W]>) -> Result<()> {
        self.timed(|stats| {
            if is_exact(job, W::NUMBER_TYPE)? {
                let (a, b) = (bytemuck::cast_slice_mut(a), b.map(bytemuck::cast_slice_mut));
                return Execution::new(self, stats).integers_in_place(job, W::NUMBER_TYPE, a, b);
            }
            let plan =
                with_arrays(a, b.as_deref(), |inputs| self.choose_for(job, inputs, self.progress(), stats))?;
            Execution::new(self, stats).in_place(plan, Inputs::given_up(a, b))
        })
    }

    /// As [`run`](Engine::run), but it works in the inputs instead of in copies, and so holds exactly what its plan
    /// says. It takes no integers.
    #[doc(hidden)]
    pub fn run_overwriting<W: Number>(&self, job: &Job, a: &mut [W], b: Option<&mut [W]>) -> Result<Vec<W>> {
        self.timed(|stats| {
            let plan =
                with_arrays(a, b.as_deref(), |inputs| self.choose_for(job, inputs, self.progress(), stats))?;
            Execution::new(self, stats).new_result(plan, Inputs::given_up(a, b))
        })
    }

    /// The plan that a job would follow on inputs of these lengths, in place or not. It allocates nothing large, and
    /// gives the errors that don't depend on the inputs' values. It opens the GPU if the job would. For integers it is the
    /// plan in wrapping words of their own width, which larger values may not be able to follow.
    ///
    /// ```
    /// # use kronvolve::{Engine, Error, Job, Modulus, Op, Options};
    /// let engine = Engine::with_options(Options::new().memory(1 << 20));
    /// let job = Job::transform(Op::Xor, Modulus::new(97)?);
    /// assert_eq!(engine.plan::<u32>(&job, &[1 << 10])?.memory(), 4 << 10);
    /// assert!(matches!(engine.plan::<u32>(&job, &[1 << 30]), Err(Error::TooLarge(_))));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn plan<W: Number>(&self, job: &Job, lens: &[u64]) -> Result<Plan> {
        self.timed(|stats| {
            let plan = self.choose_for_any::<W>(job, lens, stats)?;
            let array_bytes = 4 * (plan.details.route.program.end_words() + plan.details.scratch_words);
            self.fit_to_machine(plan, array_bytes, &self.state().scratch)
        })
    }

    /// The plan for these very inputs.
    pub(super) fn choose_for<W: Number>(
        &self,
        job: &Job,
        inputs: &[&[W]],
        progress: Option<&Callback>,
        stats: &mut Stats,
    ) -> Result<Plan> {
        let lens: Vec<u64> = inputs.iter().map(|input| input.len() as u64).collect();
        let count_bits = count_bits(
            job,
            W::NUMBER_TYPE,
            bytemuck::cast_slice(inputs.first().copied().unwrap_or_default()),
        )?;
        self.choose(
            Question { job, lens: &lens, number: W::NUMBER_TYPE, count_bits, place: Place::Memory },
            progress,
            stats,
        )
    }

    /// The plan for any inputs of these lengths. A subset sum is planned for the largest counts.
    pub(super) fn choose_for_any<W: Number>(
        &self,
        job: &Job,
        lens: &[u64],
        stats: &mut Stats,
    ) -> Result<Plan> {
        let count_bits = if job.takes_counts() { u64::BITS } else { 0 };
        let job = &job_for_any(job, W::NUMBER_TYPE, lens)?;
        let question =
            Question { job, lens, number: type_for(job, W::NUMBER_TYPE), count_bits, place: Place::Memory };
        self.choose(question, self.progress(), stats)
    }
}

impl Job {
    /// The [shape](Plan::shape) of its result for inputs of these lengths, on any numbers and any machine. It gives the
    /// errors that depend on neither.
    ///
    /// ```
    /// # use kronvolve::{Job, Modulus, Op};
    /// assert_eq!(Job::transform(Op::Xor, Modulus::NONE).batch(3).result_shape(&[6])?, [2, 4]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn result_shape(&self, lens: &[u64]) -> Result<Vec<u64>> {
        Request::on_any_numbers(self, lens).map(|request| request.result_shape())
    }
}

/// The job to plan before the values are known. Integers are taken to fit their words.
pub fn job_for_any(job: &Job, number: NumberType, lens: &[u64]) -> Result<Job> {
    if is_exact(job, number)? {
        Ok(in_any_words(job, &shape_of(job, lens)?, number.width()))
    } else {
        Ok(job.clone())
    }
}

/// The type on which a job runs in place of one on entries of this type.
pub fn type_for(job: &Job, number: NumberType) -> NumberType {
    match job.modulus {
        Modulus::NONE if number.is_float() => number,
        Modulus::NONE => NumberType::signed(number.width()),
        _ => NumberType::unsigned(number.width()),
    }
}

/// Calls `work` with A, or with A and B.
pub fn with_arrays<W, T>(a: &[W], b: Option<&[W]>, work: impl FnOnce(&[&[W]]) -> T) -> T {
    match b {
        Some(b) => work(&[a, b]),
        None => work(&[a]),
    }
}
