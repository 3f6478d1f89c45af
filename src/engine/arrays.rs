//! Jobs on arrays in RAM.

use super::Engine;
use super::plans::{Question, SURELY_AVAILABLE, Sizes};
use crate::cpu::Words;
use crate::error::refuse;
use crate::memory::{self, Bytes};
use crate::plan::constants::{count_bits, derivatives};
use crate::plan::job::Task;
use crate::plan::{Place, Plan};
use crate::schedule::Stop;
use crate::{Error, Job, Result, Word};

/// The 32-bit words in an entry.
pub fn width<W: Word>() -> u64 {
    size_of::<W>() as u64 / 4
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
    pub fn run<W: Word>(&self, job: &Job, inputs: &[&[W]]) -> Result<Vec<W>> {
        let lens: Vec<u64> = inputs.iter().map(|input| input.len() as u64).collect();
        self.timed(|stats| {
            let question = question(job, &lens, inputs.first().copied())?;
            self.execute(question, stats, |plan, scheduler| {
                let (route, pool) = (&plan.0.route, &self.0.cpu.pool);
                let copied = |input: usize| input == route.program.output || route.writes(input);
                self.check_memory(
                    plan,
                    (0..inputs.len()).filter(|&it| copied(it)).map(|it| size_of_val(inputs[it])).sum(),
                    question.loaded,
                )?;
                let mut extra = series_input(plan, inputs[0])?;
                let mut result: Vec<W> = memory::zeroed((plan.rows() * plan.row_len()) as usize)?;
                let output = Words::new(bytemuck::cast_slice_mut(&mut result));
                let spare = |index: usize| match inputs.get(index) {
                    Some(input) if copied(index) && index != route.program.output => {
                        pool.take(size_of_val(*input) / 4)
                    }
                    _ => pool.take(0),
                };
                let mut copies = [spare(0)?, spare(1)?];
                let mut ends = Vec::with_capacity(3);
                for (index, (input, copy)) in inputs.iter().zip(&mut copies).enumerate() {
                    // SAFETY: an input that the route writes is replaced by its copy.
                    let mut words = unsafe { Words::read_only(bytemuck::cast_slice(input)) };
                    if copied(index) {
                        let original = std::mem::replace(
                            &mut words,
                            if index == route.program.output { output } else { copy.words() },
                        );
                        words.copy_from(original);
                    }
                    ends.push(words);
                }
                ends.extend(extra.as_deref_mut().map(Words::new).into_iter().chain([output]));
                scheduler.run(route, &ends)?;
                Ok(result)
            })
        })
    }

    /// Runs a job in its inputs' own memory. The result replaces `a`, and must be as long; `b`, for a job with two
    /// inputs, is left holding nothing of use.
    ///
    /// A transform, and a convolution or power over digits whose modulus has what it needs, allocate nothing large.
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
    pub fn run_in_place<W: Word>(&self, job: &Job, a: &mut [W], mut b: Option<&mut [W]>) -> Result<()> {
        let lens = [a.len() as u64, b.as_ref().map_or(0, |b| b.len() as u64)];
        let lens = &lens[..1 + usize::from(b.is_some())];
        self.timed(|stats| {
            self.execute(question(job, lens, Some(a))?, stats, |plan, scheduler| {
                let route = &plan.0.route;
                check_in_place(plan, lens[0])?;
                let mut extra = series_input(plan, a)?;
                let first = Words::new(bytemuck::cast_slice_mut(a));
                let second =
                    b.as_deref_mut().map(bytemuck::cast_slice_mut).or(extra.as_deref_mut()).map(Words::new);
                let mut result =
                    self.0.cpu.pool.take(if route.program.output == 0 { 0 } else { first.len() })?;
                let result = result.words();
                scheduler.resumes = (0..lens.len()).any(|input| route.writes(input));
                scheduler.run(route, &[first, second.unwrap_or(result), result])?;
                first.copy_from(result);
                Ok::<_, Stop>(())
            })
        })
    }

    /// The plan that a job would follow on inputs of these lengths. It allocates nothing large, and gives the errors
    /// that don't depend on the inputs' values. It opens the GPU if the job would.
    ///
    /// ```
    /// # use kronvolve::{Engine, Error, Job, Modulus, Op, Options};
    /// let engine = Engine::with_options(Options::new().memory(1 << 20));
    /// let job = Job::transform(Op::Xor, Modulus::new(97)?);
    /// assert_eq!(engine.plan::<u32>(&job, &[1 << 10])?.memory(), 4 << 10);
    /// assert!(matches!(engine.plan::<u32>(&job, &[1 << 30]), Err(Error::TooLarge(_))));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn plan<W: Word>(&self, job: &Job, lens: &[u64]) -> Result<Plan> {
        self.timed(|stats| Ok(self.choose(question::<W>(job, lens, None)?, stats)?.plan))
    }

    /// The plan does not count copies of the inputs, of which `loaded` bytes are in RAM already.
    fn check_memory(&self, plan: &Plan, copies: usize, loaded: u64) -> Result<()> {
        let needed = plan.memory() + copies as u64;
        let available = (needed > SURELY_AVAILABLE).then(memory::available).flatten();
        let allowed = available.map_or(u64::MAX, |bytes| bytes + loaded).min(self.cpu_limits().memory);
        if needed <= allowed {
            return Ok(());
        }
        Err(Error::TooLarge(format!(
            "{} needs {} of memory with copies of its inputs, but may use {}; allow more, or run it in place",
            plan.0.request.job,
            Bytes(needed),
            Bytes(allowed)
        )))
    }
}

pub fn check_in_place(plan: &Plan, len: u64) -> Result<()> {
    let (job, needed) = (&plan.0.request.job, plan.rows() * plan.row_len());
    if needed != len {
        refuse!(
            "{job} gives {needed} values, which cannot replace an input of {len}; pad the input, or use `run`"
        );
    }
    Ok(())
}

/// Without the first input's values, a subset sum is planned for the largest counts.
fn question<'a, W: Word>(job: &'a Job, lens: &'a [u64], first: Option<&[W]>) -> Result<Question<'a>> {
    let count_bits = match (&job.task, first) {
        (Task::SubsetSums(_), Some(counts)) => {
            count_bits(counts, job.batch.map_or(counts.len(), |lens| lens[0] as usize))?
        }
        (Task::SubsetSums(_), None) => u64::BITS,
        _ => 0,
    };
    let loaded = first.map_or(0, |_| 4 * width::<W>() * lens.iter().sum::<u64>());
    Ok(Question { job, sizes: Sizes { width: width::<W>(), count_bits, place: Place::Memory }, lens, loaded })
}

/// The second input of a series' program, if it has one.
pub fn series_input<W: Word>(plan: &Plan, values: &[W]) -> Result<Option<Vec<u32>>> {
    let request = &plan.0.request;
    let Task::Series(series) = &request.job.task else { return Ok(None) };
    let rows = values.chunks(values.len() / plan.rows() as usize);

    derivatives(&request.job, series, rows.map(|row| row[0].into()), request.work_len.ilog2())
}
