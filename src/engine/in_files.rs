//! A call's arrays in files.

use super::Engine;
use super::execute::{Arrays, Execution};
use super::plans::Question;
use crate::algebra::NumberType;
use crate::exact::{Crt, ExactJob, Extremes, LongTop, SemiringJob, Storage, shape_of};
use crate::io::{Meaning, Sink, Source};
use crate::memory::Bytes;
use crate::plan::job::ArrayTask;
use crate::plan::method::{Method, Run, Runs};
use crate::plan::place::Place;
use crate::plan::request::Request;
use crate::progress::Meter;
use crate::schedule::{PlaneFile, free_bytes};
use crate::setting::Setting;
use crate::{Error, Job, Modulus, Result};

/// Starts an output of some shape. It is called again if a run has to start over.
type Create<'a> = &'a dyn Fn(&[u64]) -> Result<Sink>;

pub struct InFiles<'a> {
    pub number: NumberType,
    pub sources: Vec<Source>,
    pub create: Create<'a>,
    /// The output, which the caller commits once the job has finished.
    pub sink: Option<Sink>,
}

impl InFiles<'_> {
    fn lens(&self) -> Vec<u64> {
        self.sources.iter().map(Source::len).collect()
    }

    /// From now on, the files give the residues of their integers.
    fn read_modulo(&mut self, modulus: Modulus) {
        self.sources.iter_mut().for_each(|source| source.meaning = Meaning::under(modulus));
    }

    /// One run through the disk, whose result has words of the type `held`.
    async fn stream(
        &self,
        execution: &mut Execution<'_>,
        run: &Run<'_>,
        held: NumberType,
        create: Create<'_>,
    ) -> Result<Sink> {
        let (job, lens, number) = (&*run.job, &self.lens(), run.number);
        let plan = execution.plan(Question { job, lens, number, count_bits: 0, place: Place::Files })?;
        let scratch_bytes = 4 * plan.details.scratch_words;
        let plan = execution.engine.fit_to_machine(&plan, scratch_bytes, execution.pool)?.unwrap_or(plan);
        execution
            .follow(&plan, async |plan, scheduler| {
                let mut sink = create(&plan.shape())?;
                scheduler.run_on_disk(&plan.details, held, &self.sources, &mut sink).await.map(|()| sink)
            })
            .await
    }

    fn sink(&mut self, exact: &ExactJob) -> Result<&mut Sink> {
        let sink = self.sink.take().map_or_else(|| (self.create)(&exact.shape.result_shape()), Ok)?;
        Ok(self.sink.insert(sink))
    }
}

impl Arrays for InFiles<'_> {
    fn number(&self) -> NumberType {
        self.number
    }

    async fn run(&mut self, execution: &mut Execution<'_>, run: &Run<'_>) -> Result<()> {
        let mut held = run.number;
        if execution.method.is_some() {
            // Integers go in and come out in two's complement.
            self.read_modulo(Modulus::of_words(held.width()));
            held = NumberType::signed(held.width());
        }
        self.sink = Some(self.stream(execution, run, held, self.create).await?);
        Ok(())
    }

    async fn survey(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<(ExactJob, Storage)> {
        let shape = shape_of(job, &self.lens())?;
        job.check_streams()?;
        let surveys = self.sources.iter_mut().enumerate().map(|(input, source)| source.survey(job, input));
        let magnitudes = surveys.collect::<Result<Vec<_>>>()?;
        Ok((ExactJob::surveyed(shape, &magnitudes, &execution.meter())?, Storage::Files))
    }

    fn admit(&mut self, engine: &Engine, exact: &ExactJob, primes: u64) -> Result<()> {
        let (folder, needed) =
            (self.sink(exact)?.scratch_dir(), primes.saturating_mul(4 * exact.shape.whole_len()));
        if let Some(free) = free_bytes(&folder).filter(|&free| free < needed) {
            let (needed, free, folder) = (Bytes(needed), Bytes(free), folder.display());
            let why = format_args!("which need {needed} of disk space in {folder}, and there is {free}");
            return Err(exact.too_large(why));
        }
        engine.admit(exact, Crt::bytes(primes))
    }

    async fn run_apart(
        &mut self,
        execution: &mut Execution<'_>,
        exact: &ExactJob,
        method: &Method,
    ) -> Result<()> {
        let Runs::UnderPrimes(primes) = &method.runs else { unreachable!("files can be read as any words") };
        if exact.shape.job.array_task().is_some_and(ArrayTask::compares) {
            return Err(exact.too_large(format_args!("which are too long to compare in files")));
        }
        let crt = Crt::new(primes.to_vec(), &execution.meter())?;
        let planes = PlaneFile::create(self.sink(exact)?.scratch_dir(), crt, exact.shape.whole_len())?;
        let fill_plane = async |part: &mut Execution<'_>, run: &Run<'_>, _| {
            self.read_modulo(run.job.modulus);
            self.stream(part, run, run.number, &|_| planes.next_plane()).await.map(drop)
        };
        execution.under_primes(&exact.shape.job.without_top(), primes, fill_plane).await?;
        let sink = self.sink(exact)?;
        let join = |meter: &Meter| {
            // Text may be on its way to a reader, so fractions are refused before any is written.
            if exact.may_give_fractions() {
                planes.for_each_chunk(|chunk| exact.check_whole(chunk, meter))?;
            }
            let mut top = LongTop::of(&exact.shape);
            planes.for_each_chunk(|chunk| {
                meter.poll()?;
                match &mut top {
                    Some(top) => sink.append_integers(&top.take(chunk, meter)?),
                    None => sink.append_integers(chunk),
                }
            })
        };
        execution.join(method, join).await
    }

    /// Values are checked as they are read. So only integers that may overflow take a pass of their own.
    async fn survey_in_semiring(&mut self, execution: &mut Execution<'_>, job: &Job) -> Result<SemiringJob> {
        let shape = Request::new(job, self.number, &self.lens(), 0)?;
        job.check_streams()?;
        let survey = |source: &Source| match SemiringJob::may_overflow(&shape) {
            true => source.extremes(&execution.meter()),
            false => Ok(Extremes::default()),
        };
        let extremes = self.sources.iter().map(survey).collect::<Result<Vec<_>>>()?;
        SemiringJob::if_it_fits(shape, &extremes).ok_or_else(|| {
            Error::TooLarge(format!(
                "{job} cannot be streamed from files whose integers may add up past {}; raise {}, or use floats",
                self.number,
                Setting::Memory
            ))
        })
    }

    async fn run_converted(&mut self, _: &mut Execution<'_>, _: &SemiringJob, _: NumberType) -> Result<()> {
        unreachable!("the survey has refused that")
    }
}
