//! Jobs on resident arrays.

use super::device::{GpuCall, copy_all, explain};
use super::integers::IntegerRoute;
use super::{Resident, survey};
use crate::blocking::block_on;
use crate::engine::arrays::{is_exact, type_for, width};
use crate::engine::plans::Question;
use crate::error::refuse;
use crate::gpu::{Gpu, Trouble};
use crate::plan::Plan;
use crate::plan::constants::{count_bits, derivative_words, derivatives};
use crate::plan::job::{Series, Task};
use crate::plan::place::{GpuLimits, Limits, Place};
use crate::plan::route::{OnGpu, Phase};
use crate::progress::Meter;
use crate::schedule::GpuError;
use crate::schedule::segments::{Loaded, Segments};
use crate::{Engine, Error, Job, Number, Result, memory};

/// A job whose inputs have been checked and which has a plan.
struct ResidentJob<'a> {
    plan: Plan,
    inputs: Vec<&'a Segments>,
    /// The second input of a series' program.
    derivatives: Vec<u32>,
}

impl Engine {
    /// As [`run`](Engine::run), from resident arrays to a new one. See [`Resident`].
    ///
    /// No array crosses to the host, except that a series reads its constant terms, and subset sums their counts,
    /// and that integers do where [`Resident`] says.
    pub fn run_resident<W: Number>(&self, job: &Job, inputs: &[&Resident<W>]) -> Result<Resident<W>> {
        if !is_exact(job, W::NUMBER_TYPE)? {
            return self.run_on_words(job, inputs);
        }
        match self.route_integers(job, inputs, false)? {
            IntegerRoute::Resident(job, known) => {
                Ok(Resident { known: Some(known), ..self.run_on_words(&job, inputs)? })
            }
            IntegerRoute::Found(values) => self.upload(&values),
        }
    }

    fn run_on_words<W: Number>(&self, job: &Job, inputs: &[&Resident<W>]) -> Result<Resident<W>> {
        self.on_gpu(|call| {
            let ready = self.plan_resident(call, job, inputs, false)?;
            let len = ready.plan.details.request.output_len();
            let output = call.allocate(len * width::<W>())?;
            self.run_planned(call, &ready, Some(&output), &mut false)?;
            Ok(Resident::new(self, output, len as usize))
        })
    }

    /// As [`run_in_place`](Engine::run_in_place), in the arrays' own buffers. See [`Resident`].
    pub fn run_resident_in_place<W: Number>(
        &self,
        job: &Job,
        a: &mut Resident<W>,
        b: Option<&mut Resident<W>>,
    ) -> Result<()> {
        if !is_exact(job, W::NUMBER_TYPE)? {
            return self.run_on_words_in_place(job, a, b);
        }
        let inputs: Vec<&Resident<W>> = [&*a].into_iter().chain(b.as_deref()).collect();
        a.known = match self.route_integers(job, &inputs, true)? {
            IntegerRoute::Resident(job, known) => {
                self.run_on_words_in_place(&job, a, b).map(|()| Some(known))?
            }
            IntegerRoute::Found(values) => {
                let segments = a.segments_on(self)?.clone();
                let written = self.on_gpu(|call| call.write(&segments, bytemuck::cast_slice(&values)));
                written.inspect_err(|_| a.spoiled = true)?;
                survey(&values)
            }
        };
        Ok(())
    }

    fn run_on_words_in_place<W: Number>(
        &self,
        job: &Job,
        a: &mut Resident<W>,
        b: Option<&mut Resident<W>>,
    ) -> Result<()> {
        let mut began = false;
        let result = self.on_gpu(|call| {
            let inputs: Vec<&Resident<W>> = [&*a].into_iter().chain(b.as_deref()).collect();
            let ready = self.plan_resident(call, job, &inputs, true)?;
            ready.plan.details.request.check_in_place()?;
            self.run_planned(call, &ready, None, &mut began)
        });
        for array in [a].into_iter().chain(b) {
            array.spoiled |= began && result.is_err();
            array.known.take_if(|_| began);
        }
        result
    }

    fn plan_resident<'a, W: Number>(
        &self,
        call: &mut GpuCall,
        job: &Job,
        arrays: &[&'a Resident<W>],
        in_place: bool,
    ) -> Result<ResidentJob<'a>> {
        let inputs: Vec<&Segments> =
            arrays.iter().map(|array| array.segments_on(self)).collect::<Result<_>>()?;
        let lens: Vec<u64> = arrays.iter().map(|array| array.len as u64).collect();
        let number = type_for(job, W::NUMBER_TYPE);
        let question = Question { job, lens: &lens, number, count_bits: 0, place: Place::Gpu };
        let request = question.request()?;
        inputs.iter().try_for_each(|input| call.check(input))?;
        if in_place && matches!(inputs[..], [a, b] if a.shares_a_buffer_with(b)) {
            refuse!(
                "{job} in place needs A and B in different buffers; clone one, or give the result an array of its own"
            );
        }
        let seen: Vec<W> = match job.task {
            Task::Series(Series::Project(0)) => refuse!("{job} of no values has no array to keep on the GPU"),
            Task::Series(Series::Project(_)) => Vec::new(),
            Task::Series(_) if request.lines() == 1 => call.read(inputs[0], 1)?,
            Task::Series(_) | Task::SubsetSums(_) => call.read(inputs[0], arrays[0].len)?,
            _ => Vec::new(),
        };
        let question =
            Question { count_bits: count_bits(job, number, bytemuck::cast_slice(&seen))?, ..question };
        // The plan counts its inputs again, so those that it works in are not counted as taken.
        let own_bytes = if in_place { arrays.iter().map(|array| 4 * array.words()).sum() } else { 0 };
        let plan = self.probed_plan(call, question, own_bytes)?;
        let meter = Meter::uncounted(self.progress());
        plan.make_tables(&meter)?;
        let mut series_input = memory::zeroed(derivative_words(&request) as usize)?;
        derivatives(&request, bytemuck::cast_slice(&seen), &mut series_input, &meter)?;
        Ok(ResidentJob { plan, inputs, derivatives: series_input })
    }

    /// A plan whose pipelines have all passed their probes. `own_bytes` of the resident arrays are the job's to work in.
    fn probed_plan(&self, call: &mut GpuCall, question: Question, own_bytes: u64) -> Result<Plan> {
        let mut gpu = call.gpu.limits();
        gpu.taken = gpu.taken.saturating_sub(own_bytes);
        let plan_within = |budget| {
            let limits = Limits { gpu: Some(GpuLimits { budget, ..gpu }), ..self.cpu_limits() };
            self.state().plans.plan(question, limits, self.progress())
        };
        let plan = match plan_within(gpu.budget) {
            Err(Error::TooLarge(_)) if self.shared.options.gpu_memory.is_none() => {
                plan_within(call.gpu.utmost_budget())
            }
            planned => planned,
        }?;
        match block_on(call.gpu.probe(&plan.details.route, &Meter::uncounted(self.progress()), call.stats)) {
            // The GPU's limits now ask for the per-stage schedule.
            Err(GpuError::BadFusedKernel) => self.probed_plan(call, question, own_bytes),
            outcome => {
                outcome.map_err(explain)?.iter().for_each(|warning| self.shared.options.warn(warning));
                Ok(plan)
            }
        }
    }

    /// Without an output, the result replaces A. `began` is set once the inputs may have changed.
    fn run_planned(
        &self,
        call: &mut GpuCall,
        job: &ResidentJob,
        output: Option<&Segments>,
        began: &mut bool,
    ) -> Result<()> {
        let (shared, meter) = (call.gpu, Meter::new(self.progress(), job.plan.details.totals.work));
        let work = async |gpu: &mut Gpu, count: &dyn Fn(f64) -> bool| {
            let (usual, planned) =
                (shared.limits().budget, job.plan.details.limits.gpu.map_or(0, |it| it.budget));
            let budget = usual.max(planned);
            shared.clear_the_way(gpu, budget).await;
            let loaded = Loaded::new(gpu, job.work(), &job.given(output), budget).await?;
            *began = true;
            job.run(gpu, &loaded, output.is_none(), count).await
        };
        block_on(shared.attempt_metered(&meter, call.stats, work)).map_err(explain)?;
        meter.finish();
        Ok(())
    }
}

impl ResidentJob<'_> {
    fn work(&self) -> &OnGpu {
        match self.plan.details.route.phases.as_deref() {
            Some([Phase::Gpu(tiled)]) => &tiled.work,
            _ => unreachable!("a resident plan is one tile"),
        }
    }

    /// The caller's arrays, as those of the program's buffers that they can be.
    fn given(&self, output: Option<&Segments>) -> Vec<Option<Segments>> {
        let program = self.work().program();
        let mut given = vec![None; program.buffers.len()];
        for (index, &input) in self.inputs.iter().enumerate() {
            given[index] = (output.is_none() || !program.writes(index)).then(|| input.clone());
        }
        if let Some(output) = output {
            given[program.output] = Some(output.clone());
        }
        given
    }

    async fn run(
        &self,
        gpu: &mut Gpu,
        loaded: &Loaded<'_>,
        in_place: bool,
        count: &dyn Fn(f64) -> bool,
    ) -> Result<(), Trouble> {
        let program = self.work().program();
        for (index, input) in self.inputs.iter().enumerate() {
            if !in_place && (program.writes(index) || index == program.output) {
                copy_all(gpu, input, &loaded.arrays[index]).await?;
            }
        }
        if !self.derivatives.is_empty() {
            loaded.arrays[1].upload(gpu, || std::iter::once((0, &self.derivatives[..]))).await?;
        }
        loaded.run(gpu, count).await?;
        if in_place && program.output != 0 {
            copy_all(gpu, &loaded.arrays[program.output], self.inputs[0]).await?;
        }
        gpu.finish().await
    }
}
