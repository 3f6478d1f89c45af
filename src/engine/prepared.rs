//! A job that is planned once and run many times.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::Engine;
use super::execute::Execution;
use super::in_memory::{InMemory, Inputs, Output};
use crate::error::refuse;
use crate::fork::PerProcess;
use crate::memory::Pool;
use crate::plan::Plan;
use crate::plan::per_input::PerInput;
use crate::plan::place::Place;
use crate::plan::verdict::Reason;
use crate::progress::{Callback, Meter};
use crate::{Device, Job, Number, Result, Stats};

/// A job with its plan, its tables and its scratch, for inputs of fixed lengths. [`Engine::prepare`] makes one.
///
/// Any number of threads may run it at once, rayon's among them, and so may the child of a `fork`. Scratch is
/// allocated by the first run in place, by the first into an output, and when more runs overlap than ever before.
/// It is kept until the job is dropped, so no other run allocates anything large, unless its integers outgrow their type.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op};
///
/// let job = Job::convolve(Op::Xor, Modulus::new(97)?);
/// let prepared = Engine::new().prepare::<u32>(&job, &[2, 2])?;
///
/// let mut product = vec![0; prepared.output_len()];
/// prepared.run_into(&[&[1, 2], &[3, 4]], &mut product)?;
/// assert_eq!(product, [11, 10]);
///
/// prepared.run_in_place(&mut product, Some(&mut [2, 1]))?;
/// assert_eq!(product, [32, 31]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
pub struct Prepared<W> {
    engine: Engine,
    job: Job,
    plan: Plan,
    /// Under `auto`, each run is weighed anew, starting from this, unless the job is too short for any GPU.
    on_cpu: Option<Plan>,
    scratch: PerProcess<Pool>,
    word: PhantomData<W>,
}

/// A [`Prepared`] job with a progress callback of its own. [`Prepared::on_progress`] makes one.
#[must_use]
pub struct Call<'a, W> {
    prepared: &'a Prepared<W>,
    callback: Box<dyn Fn(f64) -> ControlFlow<()> + Send + Sync + 'a>,
}

impl Engine {
    /// Plans a job for inputs of these lengths, and computes its tables. It gives the errors that
    /// [`plan`](Engine::plan) gives. See [`Prepared`].
    pub fn prepare<W: Number>(&self, job: &Job, lens: &[u64]) -> Result<Prepared<W>> {
        self.timed(|stats| {
            let plan = self.likely_plan(job, W::NUMBER_TYPE, lens, Place::Memory, stats)?;
            // The caller may hold the inputs and the output already.
            let scratch_bytes = 4 * plan.details.scratch_words;
            let plan = self.fit_to_machine(&plan, scratch_bytes, &Pool::for_one_job())?.unwrap_or(plan);
            let meter = Meter::uncounted(self.progress());
            plan.make_tables(&meter)?;
            let on_cpu = match (self.shared.options.device, plan.device()) {
                _ if plan.verdict.is_some_and(|verdict| verdict.reason == Reason::TooShort) => None,
                (Device::Auto, Device::Cpu) => Some(plan.clone()),
                (Device::Auto, _) => Some(self.replan(&plan, self.cpu_limits())?),
                _ => None,
            };
            on_cpu.iter().try_for_each(|plan| plan.make_tables(&meter))?;
            let (engine, job) = (self.clone(), job.clone());
            Ok(Prepared { engine, job, plan, on_cpu, scratch: PerProcess::new(), word: PhantomData })
        })
    }
}

impl<W: Number> Prepared<W> {
    /// The shape of its result, and how it would have run when it was prepared. Under [`Device::Auto`] the device
    /// may change from run to run.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The entries in the result, over all rows. For a result of packed bits, it counts their words.
    pub fn output_len(&self) -> usize {
        (self.plan.details.request.output_words() / W::NUMBER_TYPE.width()) as usize
    }

    /// Writes the result to `output`, which has [`output_len`](Self::output_len) entries of any value. The inputs
    /// stay as they are.
    ///
    /// A refusal leaves the output as it was. After any other error it holds nothing of use.
    pub fn run_into(&self, inputs: &[&[W]], output: &mut [W]) -> Result<()> {
        self.fill_output(inputs, output, self.engine.progress())
    }

    /// As [`Engine::run_in_place`]: the result replaces `a`, and `b` is left holding nothing of use.
    pub fn run_in_place(&self, a: &mut [W], b: Option<&mut [W]>) -> Result<()> {
        self.in_place(a, b, self.engine.progress())
    }

    /// The same job, reporting to this callback instead of to the engine's. It is called as
    /// [`Options::on_progress`](crate::Options::on_progress) says, and its `Break` cancels only its own run.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    /// use kronvolve::{Engine, Error, Job, Modulus, Op};
    ///
    /// let job = Job::transform(Op::Or, Modulus::new(97)?);
    /// let prepared = Engine::new().prepare::<u32>(&job, &[4])?;
    ///
    /// let stop = AtomicBool::new(false);
    /// let call = prepared.on_progress(|_done| match stop.load(Ordering::Relaxed) {
    ///     true => ControlFlow::Break(()),
    ///     false => ControlFlow::Continue(()),
    /// });
    /// let mut values = [1, 2, 3, 4];
    /// call.run_in_place(&mut values, None)?;
    /// assert_eq!(values, [1, 3, 4, 10]);
    ///
    /// stop.store(true, Ordering::Relaxed);
    /// assert!(matches!(call.run_in_place(&mut values, None), Err(Error::Cancelled)));
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn on_progress<'a>(
        &'a self,
        callback: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Call<'a, W> {
        Call { prepared: self, callback: Box::new(callback) }
    }

    fn fill_output(&self, inputs: &[&[W]], output: &mut [W], progress: Option<&Callback>) -> Result<()> {
        self.check_lens(inputs)?;
        self.execute(
            Inputs::kept(&self.job, inputs)?.to(Output::Given(bytemuck::cast_slice_mut(output))),
            progress,
        )
    }

    fn in_place(&self, a: &mut [W], b: Option<&mut [W]>, progress: Option<&Callback>) -> Result<()> {
        self.check_lens(&PerInput::new(&*a, b.as_deref()))?;
        self.execute(Inputs::given_up(a, b).to(Output::InPlace), progress)
    }

    fn execute(&self, arrays: InMemory, progress: Option<&Callback>) -> Result<()> {
        self.engine.timed(|stats| {
            let plan = self.plan_for_this_run(stats);
            let mut arrays = InMemory { prepared: plan.as_deref(), ..arrays };
            let pool = self.scratch.get_or_init(Pool::for_one_job);
            arrays.execute(
                &mut Execution { engine: &self.engine, pool, progress, stats, method: None },
                &self.job,
            )
        })
    }

    fn check_lens(&self, inputs: &[&[W]]) -> Result<()> {
        let len = |input: &&[W]| self.job.entries_in(size_of_val(*input) as u64 / 4, W::NUMBER_TYPE);
        let (request, lens) = (&self.plan.details.request, || inputs.iter().map(len));
        if !request.lens().eq(lens()) {
            let (wanted, given): (Vec<u64>, Vec<u64>) = (request.lens().collect(), lens().collect());
            refuse!("{} was prepared for inputs of lengths {wanted:?}, but was given {given:?}", self.job);
        }
        Ok(())
    }

    /// It is `None` where the values decide the plan, and in the child of a `fork` that has lost the plan's GPU.
    #[inline]
    fn plan_for_this_run(&self, stats: &mut Stats) -> Option<Cow<'_, Plan>> {
        let Self { engine, job, .. } = self;
        let lacks_its_gpu = engine.shared.options.device == Device::Gpu && engine.state().gpu.get().is_none();
        if job.takes_counts() || job.is_on_integers(W::NUMBER_TYPE) || lacks_its_gpu {
            return None;
        }
        let Some(mut plan) = self.on_cpu.clone() else { return Some(Cow::Borrowed(&self.plan)) };
        engine.weigh_devices(&mut plan, stats);
        Some(Cow::Owned(plan))
    }
}

impl<W: Number> Call<'_, W> {
    /// As [`Prepared::run_into`].
    pub fn run_into(&self, inputs: &[&[W]], output: &mut [W]) -> Result<()> {
        self.prepared.fill_output(inputs, output, Some(&*self.callback))
    }

    /// As [`Prepared::run_in_place`].
    pub fn run_in_place(&self, a: &mut [W], b: Option<&mut [W]>) -> Result<()> {
        self.prepared.in_place(a, b, Some(&*self.callback))
    }
}

impl<W> fmt::Debug for Prepared<W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let request = &self.plan.details.request;
        let lens: Vec<u64> = request.lens().collect();
        out.debug_struct("Prepared").field("job", &self.job).field("lens", &lens).finish_non_exhaustive()
    }
}

impl<W> fmt::Debug for Call<'_, W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Call").field("prepared", self.prepared).finish_non_exhaustive()
    }
}
