//! Jobs on files, which may be larger than RAM.

use std::path::Path;

use super::Engine;
use super::execute::Execution;
use super::plans::Question;
use crate::io::{Shape, Sink, Source};
use crate::plan::Plan;
use crate::plan::batch::Batch;
use crate::plan::place::Place;
use crate::{Job, Result, Stats};

/// A job's open inputs, and the job with the batch that their shapes imply.
struct Opened {
    job: Job,
    sources: Vec<Source>,
}

impl Opened {
    fn new(job: &Job, inputs: &[&Path]) -> Result<Self> {
        let mut sources: Vec<Source> =
            inputs.iter().map(|path| Source::open(path, job.modulus)).collect::<Result<_>>()?;
        let shapes: Vec<Shape> = sources.iter().map(Source::shape).collect();
        let job = match Batch::find(job, None, &shapes).filter(|_| job.batch.is_none()) {
            Some(batch) => batch.apply(job.clone(), &mut sources),
            None => job.clone(),
        };
        Ok(Self { job, sources })
    }

    fn plan(&self, engine: &Engine, stats: &mut Stats) -> Result<Plan> {
        let (job, lens): (_, Vec<u64>) = (&self.job, self.sources.iter().map(Source::len).collect());
        let question =
            Question { job, lens: &lens, width: job.modulus.width(), count_bits: 0, place: Place::Files };
        let plan = engine.choose(question, stats)?;
        let scratch_bytes = 4 * plan.0.scratch_words;
        engine.fit_to_machine(plan, scratch_bytes, &engine.state().scratch)
    }
}

impl Engine {
    /// Runs a job from `.u32`, `.u64` or `.npy` files to a file, within [`Options::memory`](crate::Options::memory)
    /// or the RAM that is free. Unless the job is a batch already, a 2-D `.npy` makes it one, and a single row in
    /// the other input serves for all.
    ///
    /// The output's name gives its format, as for [`io::write`](crate::io::write); `None` is text on stdout. With
    /// `signed` it holds [`Modulus::signed`](crate::Modulus::signed) values. It is written whole or not at all, and
    /// may be one of the inputs. Scratch files lie beside it.
    ///
    /// A job over digits goes through the disk once for each group of axes that fits in memory, and so needs room
    /// only for its longest axis. A subset convolution needs room for one row. Series and subset sums are refused.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op, Options};
    /// let folder = tempfile::tempdir()?;
    /// let (input, output) = (folder.path().join("in.u32"), folder.path().join("out.txt"));
    /// std::fs::write(&input, [1u32, 2, 3, 4].map(u32::to_le_bytes).concat())?;
    ///
    /// let engine = Engine::with_options(Options::new().memory(1 << 20));
    /// engine.run_files(&Job::transform(Op::Xor, Modulus::new(97)?), &[&input], Some(&output), true)?;
    /// assert_eq!(std::fs::read_to_string(&output)?, "10 -2 -4 0\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_files(&self, job: &Job, inputs: &[&Path], output: Option<&Path>, signed: bool) -> Result<()> {
        let opened = Opened::new(job, inputs)?;
        let sink = self.timed(|stats| {
            let (plan, pool) = (opened.plan(self, stats)?, &self.state().scratch);
            Execution::new(self, stats).until_finished(plan, |plan, scheduler| {
                let mut scratch = pool.take(plan.0.scratch_words)?;
                let rows = opened.job.batch.map(|_| plan.rows());
                let mut sink = Sink::create(output, job.modulus, signed, rows, plan.row_len())?;
                scheduler.resumes = true;
                scheduler.run_on_disk(
                    &plan.0.route,
                    job.modulus.width(),
                    &opened.sources,
                    &mut sink,
                    scratch.spare(),
                )?;
                Ok(sink)
            })
        })?;
        // Some systems cannot replace a file that is open.
        drop(opened);
        sink.commit()
    }

    /// The plan that [`run_files`](Engine::run_files) would follow. It reads only the files' headers.
    pub fn plan_files(&self, job: &Job, inputs: &[&Path]) -> Result<Plan> {
        let opened = Opened::new(job, inputs)?;
        self.timed(|stats| opened.plan(self, stats))
    }
}
