//! A job on open files, and one run of it through the disk.

use std::path::Path;

use super::arrays::type_for;
use super::execute::Execution;
use super::plans::Question;
use crate::algebra::NumberType;
use crate::blocking::block_on;
use crate::io::{Meaning, Shape, Sink, Source};
use crate::plan::Plan;
use crate::plan::batch::Batch;
use crate::plan::place::Place;
use crate::{Job, Modulus, Result};

/// A job's open inputs, and the job with the batch that their shapes imply.
pub struct Opened {
    pub job: Job,
    pub sources: Vec<Source>,
}

impl Opened {
    pub fn new(job: &Job, inputs: &[&Path], meaning: Meaning) -> Result<Self> {
        let mut sources: Vec<Source> =
            inputs.iter().map(|path| Source::open(path, meaning)).collect::<Result<_>>()?;
        if job.shapes.is_none() {
            sources.iter().try_for_each(Source::check_is_rows)?;
        }
        let shapes: Vec<Shape> = sources.iter().map(Source::shape).collect();
        let job = match Batch::find(job, None, &shapes).filter(|_| job.batch.is_none()) {
            Some(batch) => batch.apply(job.clone(), &mut sources),
            None => job.clone(),
        };
        Ok(Self { job, sources })
    }

    pub fn lens(&self) -> Vec<u64> {
        self.sources.iter().map(Source::len).collect()
    }

    /// Goes on with another job, on the residues of the same files.
    pub fn reduce(&mut self, job: Job, modulus: Modulus) {
        self.sources.iter_mut().for_each(|source| source.meaning = Meaning::under(modulus));
        self.job = job;
    }

    pub fn plan(&self, number: NumberType, execution: &mut Execution) -> Result<Plan> {
        let (engine, number) = (execution.engine, type_for(&self.job, number));
        let question =
            Question { job: &self.job, lens: &self.lens(), number, count_bits: 0, place: Place::Files };
        let plan = engine.choose(question, execution.progress, execution.stats)?;
        let scratch_bytes = 4 * plan.details.scratch_words;
        engine.fit_to_machine(plan, scratch_bytes, &engine.state().scratch)
    }
}

impl Execution<'_> {
    /// Leaves the result, whose words have this type, in an output that is yet to be committed. `create` starts one for
    /// a shape, and may be called again.
    pub fn stream(
        &mut self,
        opened: &Opened,
        held: NumberType,
        create: &dyn Fn(&[u64]) -> Result<Sink>,
    ) -> Result<Sink> {
        let (plan, pool) = (opened.plan(held, self)?, self.pool);
        self.until_finished(plan, |plan, scheduler| {
            let mut scratch = pool.take(plan.details.scratch_words)?;
            let mut sink = create(&plan.shape())?;
            scheduler.resumes = true;
            block_on(scheduler.run_on_disk(
                &plan.details.route,
                held,
                &opened.sources,
                &mut sink,
                scratch.spare(),
            ))?;
            Ok(sink)
        })
    }
}
