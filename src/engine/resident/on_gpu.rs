//! A call's arrays on the GPU.

use std::sync::Arc;

use super::array::{GpuArray, Summary};
use crate::algebra::NumberType;
use crate::blocking::block_on;
use crate::engine::execute::{Arrays, Execution};
use crate::engine::in_memory::{InMemory, Inputs, Output};
use crate::engine::plans::Question;
use crate::error::refuse;
use crate::exact::{ExactJob, Extremes, Magnitudes, SemiringJob, Storage, shape_of};
use crate::plan::constants::{count_bits, entries_to_read};
use crate::plan::method::{Method, Run};
use crate::plan::per_input::PerInput;
use crate::plan::place::{Limits, Place};
use crate::plan::request::Request;
use crate::plan::stand_ins::Ownership;
use crate::schedule::Regions;
use crate::schedule::segments::Segments;
use crate::{Engine, Job, Result, memory};

pub struct ResidentArrays<'a> {
    inputs: PerInput<&'a GpuArray>,
    segments: Vec<&'a Segments>,
    is_in_place: bool,
    /// The inputs in RAM, for integers whose bounds do not show that the job can stay on the GPU.
    downloaded: Vec<Vec<u32>>,
    /// Whether the job may have changed the inputs.
    has_started: bool,
    result: Option<GpuArray>,
    result_summary: Summary,
}

impl<'a> ResidentArrays<'a> {
    pub fn new_result(engine: &Engine, job: &Job, inputs: &[&'a GpuArray]) -> Result<GpuArray> {
        let mut arrays = Self::new(engine, PerInput::of(job, inputs)?, false)?;
        arrays.execute(engine, job)?;
        Ok(GpuArray { summary: arrays.result_summary, ..arrays.result.expect("the job has finished") })
    }

    pub fn in_place(engine: &Engine, job: &Job, a: &mut GpuArray, b: Option<&mut GpuArray>) -> Result<()> {
        let mut arrays = ResidentArrays::new(engine, PerInput::new(a, b.as_deref()), true)?;
        let outcome = arrays.execute(engine, job);
        let ResidentArrays { has_started, result_summary, .. } = arrays;
        if has_started {
            for (array, summary) in [a].into_iter().chain(b).zip([result_summary, Summary::default()]) {
                (array.is_spoiled, array.summary) = (outcome.is_err(), summary);
            }
        }
        outcome
    }

    fn new(engine: &Engine, inputs: PerInput<&'a GpuArray>, is_in_place: bool) -> Result<Self> {
        if !inputs.iter().all(|input| Arc::ptr_eq(&input.engine.shared, &engine.shared)) {
            refuse!("a resident array belongs to another engine; download it there, and upload it here");
        }
        let segments = inputs.iter().map(|input| input.segments()).collect::<Result<_>>()?;
        let (downloaded, has_started, result, result_summary) = Default::default();
        Ok(Self { inputs, segments, is_in_place, downloaded, has_started, result, result_summary })
    }

    fn execute(&mut self, engine: &Engine, job: &Job) -> Result<()> {
        engine.timed(|stats| block_on(Execution::new(engine, stats).execute(job, self)))
    }

    /// The same call on the downloaded inputs, which leaves the words of its result in RAM.
    fn in_memory<'b>(&'b self, result: &'b mut Vec<u32>) -> InMemory<'b> {
        let inputs = PerInput::new(&self.downloaded[0][..], self.downloaded.get(1).map(Vec::as_slice));
        Inputs::Words(self.number(), Regions::kept(inputs)).to(Output::New(self.number(), result))
    }

    async fn download(&mut self, execution: &mut Execution<'_>) -> Result<()> {
        for input in &*self.inputs {
            self.downloaded.push(input.download(&mut execution.engine.gpu_call(execution.stats)?).await?);
        }
        Ok(())
    }

    /// Uploads a result that was found in RAM.
    async fn deliver(&mut self, execution: &mut Execution<'_>, shape: &Request, words: &[u32]) -> Result<()> {
        let (engine, number) = (execution.engine, self.number());
        self.result_summary = Summary::of(number, words);
        let mut call = engine.gpu_call(execution.stats)?;
        if self.is_in_place {
            self.has_started = true;
            return call.write(self.segments[0], words).await;
        }
        check_has_values(shape)?;
        self.result =
            Some(GpuArray::new(engine, call.upload(words).await?, number, shape.output_len() as usize));
        Ok(())
    }
}

impl Arrays for ResidentArrays<'_> {
    fn number(&self) -> NumberType {
        self.inputs[0].number
    }

    async fn run(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<()> {
        let (engine, job, number, lens) =
            (execution.engine, &*run.job, run.number, self.inputs.map(|it| it.len as u64));
        let question = Question { job, lens: &lens, number, count_bits: 0, place: Place::Gpu };
        let (request, mut call) = (question.request()?, engine.gpu_call(execution.stats)?);
        for input in &self.segments {
            call.check(input).await?;
        }
        let mut limits = call.gpu.limits();
        if self.is_in_place {
            request.check_in_place()?;
            if matches!(self.segments[..], [a, b] if a.shares_a_buffer_with(b)) {
                refuse!(
                    "{job} in place needs A and B in different buffers; clone one, or give the result an array of its own"
                );
            }
            // The plan counts its inputs again, so those that it works in are not counted as taken.
            limits.taken =
                limits.taken.saturating_sub(self.inputs.iter().map(|input| 4 * input.words()).sum());
        } else {
            check_has_values(&request)?;
        }
        let mut start_of_a = memory::zeroed((entries_to_read(&request) * number.width()) as usize)?;
        if !start_of_a.is_empty() {
            call.read(self.segments[0], &mut start_of_a).await?;
        }
        let question = Question { count_bits: count_bits(job, number, &start_of_a)?, ..question };
        let limits = Limits { gpu: Some(limits), ..engine.cpu_limits() };
        let plan = engine.plan_within(question, limits, execution.progress)?;

        let ownership = Ownership { keeps_inputs: !self.is_in_place, has_output: !self.is_in_place };
        let output = execution
            .follow(&plan, async |plan, scheduler| {
                let output =
                    scheduler.run_on_gpu(&plan.details, &self.segments, &start_of_a, ownership).await;
                self.has_started = scheduler.started;
                Ok(output?)
            })
            .await?;
        self.result =
            output.map(|output| GpuArray::new(engine, output, self.number(), request.output_len() as usize));
        Ok(())
    }

    async fn survey(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<(ExactJob, Storage)> {
        let (shape, storage) =
            (shape_of(job, &self.inputs.map(|it| it.len as u64))?, Storage::Gpu(self.number()));
        if self.is_in_place {
            shape.check_in_place()?;
        }
        let for_rows = |(input, &(_, len)): (&&GpuArray, &(u64, u64))| {
            Some(input.trusted_summary().bounds?.for_rows(len))
        };
        let bounds: Option<Vec<Magnitudes>> = self.inputs.iter().zip(&shape.inputs).map(for_rows).collect();
        // A series and subset sums have values to check.
        let (bounds, meter) = (bounds.filter(|_| job.can_stream()), execution.meter());
        let by_bounds = bounds.and_then(|bounds| ExactJob::surveyed(shape, &bounds, &meter).ok());
        meter.check()?;
        let exact = match by_bounds.filter(|exact| exact.direct_run(storage).is_some()) {
            Some(exact) => exact,
            None => {
                self.download(execution).await?;
                self.in_memory(&mut Vec::new()).survey(execution, job).await?.0
            }
        };
        self.result_summary.bounds = Some(exact.result_magnitudes());
        Ok((exact, storage))
    }

    fn admit(&mut self, engine: &Engine, exact: &ExactJob, primes: u64) -> Result<()> {
        self.in_memory(&mut Vec::new()).admit(engine, exact, primes)
    }

    async fn run_apart(
        &mut self,
        execution: &mut Execution<'_>,
        exact: &ExactJob,
        method: &Method,
    ) -> Result<()> {
        let mut words = Vec::new();
        self.in_memory(&mut words).run_apart(execution, exact, method).await?;
        self.deliver(execution, &exact.shape, &words).await
    }

    async fn survey_in_semiring(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<SemiringJob> {
        let shape = Request::new(job, self.number(), &self.inputs.map(|it| it.len as u64), 0)?;
        if self.is_in_place {
            shape.check_in_place()?;
        }
        let known: Option<Vec<Extremes>> =
            self.inputs.iter().map(|it| it.trusted_summary().extremes).collect();
        let surveyed = match known.and_then(|extremes| SemiringJob::if_it_fits(shape, &extremes)) {
            Some(surveyed) => surveyed,
            None => {
                self.download(execution).await?;
                self.in_memory(&mut Vec::new()).survey_in_semiring(execution, job).await?
            }
        };
        self.result_summary.extremes = Some(surveyed.result_extremes());
        Ok(surveyed)
    }

    async fn run_converted(
        &mut self,
        execution: &mut Execution<'_>,
        job: &SemiringJob,
        other: NumberType,
    ) -> Result<()> {
        let mut words = Vec::new();
        self.in_memory(&mut words).run_converted(execution, job, other).await?;
        self.deliver(execution, &job.shape, &words).await
    }
}

/// A GPU has no buffer of no words.
fn check_has_values(request: &Request) -> Result<()> {
    if request.output_len() == 0 {
        refuse!("{} of no values has no array to keep on the GPU", request.job);
    }
    Ok(())
}
