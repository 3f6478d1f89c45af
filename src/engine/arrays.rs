//! The calls that run or plan a job on arrays in RAM.

use super::Engine;
use super::execute::Execution;
use super::in_memory::{Inputs, Output};
use crate::error::refuse;
use crate::plan::Plan;
use crate::plan::padding::MAX_POLY_TERMS;
use crate::plan::per_input::PerInput;
use crate::plan::place::Place;
use crate::plan::request::Request;
use crate::plan::witness::{Witness, witnesses};
use crate::progress::Meter;
use crate::schedule::Regions;
use crate::{Integer, Integers, Job, Modulus, Number, Result};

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
        self.new_result(job, Inputs::kept(job, inputs)?)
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
        self.in_memory(job, Inputs::kept(job, inputs)?, Output::Given(bytemuck::cast_slice_mut(output)))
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
        self.in_memory(job, Inputs::given_up(a, b), Output::InPlace)
    }

    /// As [`run`](Engine::run), but it works in the inputs instead of in copies, and so holds what its plan says.
    #[doc(hidden)]
    pub fn run_overwriting<W: Number>(&self, job: &Job, a: &mut [W], b: Option<&mut [W]>) -> Result<Vec<W>> {
        self.new_result(job, Inputs::given_up(a, b))
    }

    /// Runs a job with [`Modulus::NONE`] on integers of any type, and gives its answer however large that is.
    ///
    /// The inputs bound the answer. While that bound fits 64 bits, most jobs run once in wrapping words. Past that,
    /// transforms and long products work on limbs of the integers. Any other job runs once for each 30 bits of the bound,
    /// and holds a word for each. A bound too large for memory is refused at once.
    ///
    /// ```
    /// use kronvolve::{BigInt, Engine, Job, Modulus, Op};
    ///
    /// let product = Engine::new().run_exact(&Job::convolve(Op::Poly, Modulus::NONE), &[&[2i64], &[1 << 62]])?;
    /// assert_eq!(product.get(0), Some(BigInt::from(1u64 << 63)));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn run_exact<I: Integer>(&self, job: &Job, inputs: &[&[I]]) -> Result<Integers> {
        let answer = self.any_size(job, Inputs::Integers(PerInput::of(job, inputs)?.map(I::sliced)))?;
        Ok(answer.expect("only an input that is given up can be replaced"))
    }

    /// As [`run_exact`](Engine::run_exact) on what files held, in A's own memory if it can.
    #[doc(hidden)]
    pub fn run_exact_overwriting(
        &self,
        job: &Job,
        mut a: Integers,
        mut b: Option<Integers>,
    ) -> Result<Integers> {
        let shape = job.result_shape(&PerInput::new(&a, b.as_ref()).map(|input| input.len() as u64))?;
        let inputs = match (a.words_mut(), b.as_mut().map(Integers::words_mut)) {
            (Some((number, a)), None) => Inputs::Words(number, Regions::given_up(a, None)),
            (Some((number, a)), Some(Some((of_b, b)))) if of_b == number => {
                Inputs::Words(number, Regions::given_up(a, Some(b)))
            }
            _ => Inputs::Integers(
                PerInput::new(&a, b.as_ref()).map(|it| it.slice().expect("a file holds no residues")),
            ),
        };
        Ok(self.any_size(job, inputs)?.unwrap_or_else(|| a.in_shape(shape)))
    }

    /// The choices that attain one entry of a job's result, for each row, or each line of a job [along](Job::along) some
    /// dimensions. `set` is the entry's index within its line, and `None` is the last: the full set.
    ///
    /// The job is a `transform`, `convolve`, `exp` or `tree` in a [semiring](Job::semiring) whose sum is min or max, and
    /// `result` is what it gave for these inputs. Of equally good choices, any may be given. The search runs on the CPU,
    /// in about one step for each subset of the set.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Semiring};
    /// let (engine, job) = (Engine::new(), Job::exp(Modulus::NONE).semiring(Semiring::MaxPlus));
    /// let worth = [0, 1, 1, 5, 2, 2, 2, 6];
    /// let best = engine.run::<i64>(&job, &[&worth])?;
    /// let witness = &engine.witnesses(&job, &[&worth], &best, None)?[0];
    /// assert_eq!((witness.value, &witness.sets[..]), (7, &[0b011, 0b100][..]));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn witnesses<W: Number>(
        &self,
        job: &Job,
        inputs: &[&[W]],
        result: &[W],
        set: Option<u64>,
    ) -> Result<Vec<Witness<W>>> {
        let lens = PerInput::of(job, inputs)?.map(|input| input.len() as u64);
        let request = Request::new(job, W::NUMBER_TYPE, &lens, 0)?;
        let set = request.witnessed_set(set)?;
        request.check_output(result.len())?;
        witnesses(&request, inputs, result, set, &Meter::uncounted(self.progress()))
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
            let plan = self.likely_plan(job, W::NUMBER_TYPE, lens, Place::Memory, stats)?;
            let array_bytes = 4 * (plan.details.route.program.end_words() + plan.details.scratch_words);
            Ok(self.fit_to_machine(&plan, array_bytes, &self.state().scratch)?.unwrap_or(plan))
        })
    }

    pub(super) fn new_result<W: Number>(&self, job: &Job, inputs: Inputs) -> Result<Vec<W>> {
        let mut result = Vec::new();
        self.in_memory(job, inputs, Output::New(W::NUMBER_TYPE, &mut result)).map(|()| result)
    }

    fn any_size(&self, job: &Job, inputs: Inputs) -> Result<Option<Integers>> {
        if job.modulus != Modulus::NONE {
            refuse!("{job} has the modulus {}, and an exact answer needs `Modulus::NONE`", job.modulus);
        }
        if job.packing.is_some() {
            refuse!(
                "{job} on packed bits takes words, and no integers of any size; its spectrum always fits i64"
            );
        }
        let mut answer = None;
        self.in_memory(job, inputs, Output::AnySize(&mut answer)).map(|()| answer)
    }

    #[inline]
    fn in_memory<'a>(&self, job: &Job, inputs: Inputs<'a>, output: Output<'a>) -> Result<()> {
        self.timed(|stats| inputs.to(output).execute(&mut Execution::new(self, stats), job))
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
        Request::on_any_numbers(self, lens, MAX_POLY_TERMS).map(|request| request.result_shape())
    }
}
