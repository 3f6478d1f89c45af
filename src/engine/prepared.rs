//! A job that is planned once and run many times.

use std::fmt;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::Engine;
use super::arrays::{is_exact, with_arrays};
use super::execute::Execution;
use super::in_memory::Inputs;
use crate::error::refuse;
use crate::fork::PerProcess;
use crate::memory::Pool;
use crate::plan::Plan;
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
    plan: Plan,
    /// The job itself if it is one on integers, whose values choose the plans that it follows.
    exact: Option<Job>,
    /// Under `auto`, each run is weighed anew, starting from this.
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
            let plan = self.choose_for_any::<W>(job, lens, stats)?;
            // The caller may hold the inputs and the output already.
            let scratch_bytes = 4 * plan.details.scratch_words;
            let plan = self.fit_to_machine(plan, scratch_bytes, &Pool::for_one_job())?;
            let meter = Meter::uncounted(self.progress());
            plan.make_tables(&meter)?;
            let on_cpu = match (self.shared.options.device, plan.device()) {
                (Device::Auto, Device::Cpu) => Some(plan.clone()),
                (Device::Auto, _) => Some(self.state().plans.replan(&plan, self.cpu_limits())?),
                _ => None,
            };
            on_cpu.iter().try_for_each(|plan| plan.make_tables(&meter))?;
            let exact = is_exact(job, W::NUMBER_TYPE)?.then(|| job.clone());
            Ok(Prepared {
                engine: self.clone(),
                plan,
                exact,
                on_cpu,
                scratch: PerProcess::new(),
                word: PhantomData,
            })
        })
    }
}

impl<W: Number> Prepared<W> {
    /// The shape of its result, and how it would have run when it was prepared. Under [`Device::Auto`] the device
    /// may change from run to run.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The entries in the result, over all rows.
    pub fn output_len(&self) -> usize {
        self.plan.details.request.output_len() as usize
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
        self.engine.timed(|stats| {
            self.check_lens(inputs)?;
            self.plan.details.request.check_output(output.len())?;
            if let Some(job) = &self.exact {
                return self.execution(progress, stats).fill_integers(job, inputs, output);
            }
            let plan = self.plan_for(inputs, progress, stats)?;
            self.execution(progress, stats).fill_output(
                plan,
                Inputs::kept(inputs),
                bytemuck::cast_slice_mut(output),
            )
        })
    }

    fn in_place(&self, a: &mut [W], b: Option<&mut [W]>, progress: Option<&Callback>) -> Result<()> {
        self.engine.timed(|stats| {
            with_arrays(a, b.as_deref(), |inputs| self.check_lens(inputs))?;
            if let Some(job) = &self.exact {
                let (a, b) = (bytemuck::cast_slice_mut(a), b.map(bytemuck::cast_slice_mut));
                return self.execution(progress, stats).integers_in_place(job, W::NUMBER_TYPE, a, b);
            }
            let plan = with_arrays(a, b.as_deref(), |inputs| self.plan_for(inputs, progress, stats))?;
            self.execution(progress, stats).in_place(plan, Inputs::given_up(a, b))
        })
    }

    fn execution<'a>(&'a self, progress: Option<&'a Callback>, stats: &'a mut Stats) -> Execution<'a> {
        let pool = self.scratch.get_or_init(Pool::for_one_job);
        Execution { engine: &self.engine, pool, progress, stats }
    }

    fn check_lens(&self, inputs: &[&[W]]) -> Result<()> {
        let (request, lens) = (&self.plan.details.request, || inputs.iter().map(|input| input.len() as u64));
        if !request.lens().eq(lens()) {
            let (wanted, given): (Vec<u64>, Vec<u64>) = (request.lens().collect(), lens().collect());
            refuse!("{} was prepared for inputs of lengths {wanted:?}, but was given {given:?}", self.job());
        }
        Ok(())
    }

    /// Its own plan, unless that is for larger counts than these, for the slower device, or for a parent's GPU.
    fn plan_for(&self, inputs: &[&[W]], progress: Option<&Callback>, stats: &mut Stats) -> Result<Plan> {
        let request = &self.plan.details.request;
        let lacks_its_gpu =
            self.engine.shared.options.device == Device::Gpu && self.engine.state().gpu.get().is_none();
        if request.job.takes_counts() || lacks_its_gpu {
            return self.engine.choose_for(&request.job, inputs, progress, stats);
        }
        Ok(match &self.on_cpu {
            Some(on_cpu) => self.engine.weigh_devices(on_cpu.clone(), stats),
            None => self.plan.clone(),
        })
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

impl<W> Prepared<W> {
    fn job(&self) -> &Job {
        self.exact.as_ref().unwrap_or(&self.plan.details.request.job)
    }
}

impl<W> fmt::Debug for Prepared<W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let request = &self.plan.details.request;
        let lens: Vec<u64> = request.lens().collect();
        out.debug_struct("Prepared").field("job", self.job()).field("lens", &lens).finish_non_exhaustive()
    }
}

impl<W> fmt::Debug for Call<'_, W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Call").field("prepared", self.prepared).finish_non_exhaustive()
    }
}
