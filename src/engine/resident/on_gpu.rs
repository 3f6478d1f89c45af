//! A call's arrays on the GPU.

use std::sync::Arc;

use super::array::{GpuArray, Summary};
use super::run::{ResidentRun, check_has_values};
use crate::algebra::NumberType;
use crate::blocking::Compiled;
use crate::engine::execute::{Arrays, Execution};
use crate::engine::in_memory::{InMemory, Inputs, Output};
use crate::error::refuse;
use crate::exact::{ExactJob, Extremes, Magnitudes, SemiringJob, Storage, check_shift, shape_of};
use crate::plan::job::ArrayTask;
use crate::plan::method::{Method, Run};
use crate::plan::per_input::PerInput;
use crate::plan::request::Request;
use crate::schedule::Regions;
use crate::{Engine, Job, Result};

pub struct ResidentArrays<'a> {
    run: ResidentRun<'a>,
    /// The inputs in RAM, for integers whose bounds do not show that the job can stay on the GPU.
    downloaded: Vec<Vec<u32>>,
    result: Option<GpuArray>,
    result_summary: Summary,
}

impl<'a> ResidentArrays<'a> {
    pub async fn new_result(
        engine: &Engine,
        job: &Job,
        inputs: &[&'a GpuArray],
        number: NumberType,
    ) -> Result<GpuArray> {
        let mut arrays = Self::new(engine, ResidentRun::new(PerInput::of(job, inputs)?, number, false))?;
        if job.array_task().is_some_and(ArrayTask::needs_no_bound) && job.top.is_none() {
            // Its entries are some of the input's.
            arrays.result_summary = inputs[0].trusted_summary().in_type(inputs[0].number, number);
        }
        arrays.execute(engine, job).await?;
        Ok(GpuArray { summary: arrays.result_summary, ..arrays.result.expect("the job has finished") })
    }

    pub async fn in_place(
        engine: &Engine,
        job: &Job,
        a: &mut GpuArray,
        b: Option<&mut GpuArray>,
    ) -> Result<()> {
        let mut arrays =
            ResidentArrays::new(engine, ResidentRun::new(PerInput::new(a, b.as_deref()), a.number, true))?;
        let outcome = arrays.execute(engine, job).await;
        let ResidentArrays { run: ResidentRun { has_started, .. }, result_summary, .. } = arrays;
        if has_started {
            for (array, summary) in [a].into_iter().chain(b).zip([result_summary, Summary::default()]) {
                (array.is_spoiled, array.summary) = (outcome.is_err(), summary);
            }
        }
        outcome
    }

    fn new(engine: &Engine, run: ResidentRun<'a>) -> Result<Self> {
        if !run.inputs.iter().all(|input| Arc::ptr_eq(&input.engine.shared, &engine.shared)) {
            refuse!("a resident array belongs to another engine; download it there, and upload it here");
        }
        run.inputs.iter().try_for_each(|input| input.segments().map(drop))?;
        Ok(Self { run, downloaded: Vec::new(), result: None, result_summary: Summary::default() })
    }

    #[inline(never)]
    fn execute<'b>(&'b mut self, engine: &'b Engine, job: &'b Job) -> Compiled<'b, Result<()>> {
        Box::pin(engine.timed_async(async |stats| Execution::new(engine, stats).execute(job, self).await))
    }

    /// The result goes to an array of its own until it is known to have no fractions, so a refusal changes nothing.
    async fn run_and_shift(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<()> {
        let mut apart = ResidentRun::new(self.run.inputs, self.run.number, false);
        let result = apart.follow(execution, run).await?.expect("it does not run in place");
        check_shift(run, execution.magnitude_bits(&result).await?)?;
        execution.shift_down(&result, run.shift).await?;
        if !self.run.is_in_place {
            self.result = Some(result);
            return Ok(());
        }
        self.run.has_started = true;
        execution
            .engine
            .gpu_call(execution.stats)?
            .copy(result.segments()?, self.run.inputs[0].segments()?)
            .await
    }

    /// The job with a bound that lets it stay on the GPU, if there is one: from what its inputs carry, or else from a
    /// look at them there.
    async fn bound_on_gpu(
        &self,
        execution: &mut Execution<'_>,
        shape: &Arc<Request>,
    ) -> Result<Option<ExactJob>> {
        // A series and subset sums have values to check.
        if !shape.job.can_stream() || !self.number().is_signed_integer() {
            return Ok(None);
        }
        let (storage, meter) = (Storage::Gpu(self.number()), execution.meter());
        let if_direct = |bounds: &[Magnitudes]| {
            let exact = ExactJob::surveyed(shape.clone(), bounds, &meter).ok();
            meter.check().map(|()| exact.filter(|exact| exact.direct_run(storage).is_some()))
        };
        let rows = || self.run.inputs.iter().zip(shape.inputs.iter().map(|&(_, row_len)| row_len));
        let carried: Option<Vec<Magnitudes>> =
            rows().map(|(input, row_len)| Some(input.trusted_summary().bounds?.for_rows(row_len))).collect();
        if let Some(exact) = carried.map_or(Ok(None), |bounds| if_direct(&bounds))? {
            return Ok(Some(exact));
        }
        let mut found = Vec::new();
        for (input, row_len) in rows() {
            found.push(execution.magnitudes_of(input, row_len).await?);
        }
        if_direct(&found)
    }

    /// The same call on the downloaded inputs, which leaves the words of its result in RAM.
    fn in_memory<'b>(&'b self, result: &'b mut Vec<u32>) -> InMemory<'b> {
        let inputs = PerInput::new(&self.downloaded[0][..], self.downloaded.get(1).map(Vec::as_slice));
        Inputs::Words(self.number(), Regions::kept(inputs)).to(Output::New(self.number(), result))
    }

    async fn download(&mut self, execution: &mut Execution<'_>) -> Result<()> {
        for input in &*self.run.inputs {
            self.downloaded.push(input.download(&mut execution.engine.gpu_call(execution.stats)?).await?);
        }
        Ok(())
    }

    /// Uploads a result that was found in RAM.
    async fn deliver(&mut self, execution: &mut Execution<'_>, shape: &Request, words: &[u32]) -> Result<()> {
        let (engine, number) = (execution.engine, self.number());
        self.result_summary = Summary::of(number, words);
        let mut call = engine.gpu_call(execution.stats)?;
        if self.run.is_in_place {
            self.run.has_started = true;
            return call.write(self.run.inputs[0].segments()?, words).await;
        }
        check_has_values(shape)?;
        self.result =
            Some(GpuArray::new(engine, call.upload(words).await?, number, shape.output_len() as usize));
        Ok(())
    }
}

impl Arrays for ResidentArrays<'_> {
    fn number(&self) -> NumberType {
        self.run.number
    }

    async fn run(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<()> {
        if run.shift > 0 {
            return self.run_and_shift(execution, run).await;
        }
        self.result = self.run.follow(execution, run).await?;
        Ok(())
    }

    async fn survey(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<(ExactJob, Storage)> {
        let (shape, storage) =
            (shape_of(job, &self.run.inputs.map(|it| it.len as u64))?, Storage::Gpu(self.number()));
        if self.run.is_in_place {
            shape.check_in_place()?;
        }
        let exact = match self.bound_on_gpu(execution, &shape).await? {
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
        let shape = Request::new(job, self.number(), &self.run.inputs.map(|it| it.len as u64), 0)?;
        if self.run.is_in_place {
            shape.check_in_place()?;
        }
        let known: Option<Vec<Extremes>> =
            self.run.inputs.iter().map(|it| it.trusted_summary().extremes).collect();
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
