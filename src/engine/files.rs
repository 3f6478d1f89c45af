//! Jobs on files, which may be larger than RAM.

use std::path::Path;

use super::Engine;
use super::plans::{Question, Sizes};
use crate::io::{Sink, Source};
use crate::plan::{Place, Plan};
use crate::{Job, Result};

/// A job's open inputs, and the job with the batch that their shapes imply.
struct Opened {
    job: Job,
    sources: Vec<Source>,
    lens: Vec<u64>,
}

impl Opened {
    fn new(job: &Job, inputs: &[&Path]) -> Result<Self> {
        let sources: Vec<Source> =
            inputs.iter().map(|path| Source::open(path, job.modulus)).collect::<Result<_>>()?;
        let lens: Vec<u64> = sources.iter().map(Source::len).collect();
        let mut job = job.clone();
        if let (None, Some(first)) = (job.batch, sources.first().and_then(Source::row_len)) {
            let second = sources
                .get(1)
                .map_or(first, |b| b.row_len().unwrap_or(if b.len() == lens[0] { first } else { b.len() }));
            job.batch = Some([first, second]);
        }
        Ok(Self { job, sources, lens })
    }

    fn question(&self) -> Question<'_> {
        let sizes = Sizes { width: self.job.modulus.width(), count_bits: 0, place: Place::Files };
        Question { job: &self.job, sizes, lens: &self.lens, loaded: 0 }
    }
}

impl Engine {
    /// Runs a job from `.u32`, `.u64` or `.npy` files to a file, within [`Options::memory`](crate::Options::memory)
    /// or the RAM that is free. A 2-D `.npy` is a batch.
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
        let question = opened.question();
        let sink = self.timed(|stats| {
            self.execute(question, stats, |plan, scheduler| {
                let rows = opened.job.batch.map(|_| plan.rows());
                let mut sink = Sink::create(output, job.modulus, signed, rows, plan.row_len())?;
                scheduler.resumes = true;
                scheduler.run_on_disk(&plan.0.route, question.sizes.width, &opened.sources, &mut sink)?;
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
        self.timed(|stats| Ok(self.choose(opened.question(), stats)?.plan))
    }
}
