//! The calls that run or plan a job on files, which may be larger than RAM.

use std::path::Path;

use super::Engine;
use super::execute::Execution;
use super::in_files::InFiles;
use crate::blocking::block_on;
use crate::io::{OpenFiles, ResultForm, Sink, Source, Streaming};
use crate::plan::Plan;
use crate::plan::place::Place;
use crate::{Job, Number, Result};

impl Engine {
    /// Runs a job from `.npy`, raw or `.bitset` files to a file, within [`Options::memory`](crate::Options::memory)
    /// or the RAM that is free. Unless the job is a batch already, a 2-D `.npy` makes it one, and a single row in
    /// the other input serves for all. Only a job [along](Job::along) some dimensions takes a file that has more.
    ///
    /// The output's name gives its format, as for [`io::write`](crate::io::write); `None` is text on stdout. With
    /// `signed` it holds [`Modulus::signed`](crate::Modulus::signed) values. It is written whole or not at all, and
    /// may be one of the inputs. Scratch files lie beside it.
    ///
    /// A job over digits goes through the disk once for each group of axes that fits in memory, and so needs room
    /// only for its longest axis. A subset convolution stores its ranks on the disk. Series and subset sums are refused.
    ///
    /// A job with a [top](Job::top) writes a row of two numbers for each entry that it keeps: its index and its value.
    ///
    /// Without a modulus it works on integers of any size, which an `.npy` output holds as `i64`. That takes one more
    /// pass over the inputs, and past 64 bits a run and a scratch array for each 30. In another
    /// [semiring](Job::semiring) the integers are those of `i64`.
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
        self.stream_files(job, inputs, output, Streaming { signed, ..Streaming::default() })
    }

    /// As [`run_files`](Engine::run_files) for a job with [`Modulus::NONE`](crate::Modulus::NONE), in floats or in
    /// integers as the type says. An `.npy` output has that type.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job, Modulus, Op};
    /// let folder = tempfile::tempdir()?;
    /// let (input, output) = (folder.path().join("in.f32"), folder.path().join("out.txt"));
    /// std::fs::write(&input, [1.5f32, 0.25].map(f32::to_le_bytes).concat())?;
    ///
    /// Engine::new().run_files_as::<f32>(&Job::transform(Op::Xor, Modulus::NONE), &[&input], Some(&output))?;
    /// assert_eq!(std::fs::read_to_string(&output)?, "1.75 1.25\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_files_as<N: Number>(&self, job: &Job, inputs: &[&Path], output: Option<&Path>) -> Result<()> {
        self.stream_files(
            job,
            inputs,
            output,
            Streaming { number: Some(N::NUMBER_TYPE), ..Streaming::default() },
        )
    }

    #[doc(hidden)]
    pub fn stream_files(
        &self,
        job: &Job,
        inputs: &[&Path],
        output: Option<&Path>,
        how: Streaming,
    ) -> Result<()> {
        let OpenFiles { job, sources, meaning, number } = OpenFiles::new(job, inputs, how)?;
        let create = |shape: &[u64]| Sink::create(output, meaning, how.signed, ResultForm::of(&job), shape);
        let mut files = InFiles { number, sources, create: &create, sink: None };
        self.timed(|stats| block_on(Execution::new(self, stats).execute(&job, &mut files)))?;
        // Some systems cannot replace a file that is open.
        drop(files.sources);
        files.sink.expect("a job that has finished has an output").commit()
    }

    /// The plan that [`run_files`](Engine::run_files) would follow. It reads only the files' headers, and so takes
    /// integers to need 64 bits.
    pub fn plan_files(&self, job: &Job, inputs: &[&Path]) -> Result<Plan> {
        self.plan_stream(job, inputs, Streaming::default())
    }

    /// The same for [`run_files_as`](Engine::run_files_as). Integers are taken to fit their type.
    pub fn plan_files_as<N: Number>(&self, job: &Job, inputs: &[&Path]) -> Result<Plan> {
        self.plan_stream(job, inputs, Streaming { number: Some(N::NUMBER_TYPE), ..Streaming::default() })
    }

    #[doc(hidden)]
    pub fn plan_stream(&self, job: &Job, inputs: &[&Path], how: Streaming) -> Result<Plan> {
        let OpenFiles { job, sources, number, .. } = OpenFiles::new(job, inputs, how)?;
        let lens: Vec<u64> = sources.iter().map(Source::len).collect();
        self.timed(|stats| {
            let plan = self.likely_plan(&job, number, &lens, Place::Files, stats)?;
            let scratch_bytes = 4 * plan.details.scratch_words;
            Ok(self.fit_to_machine(&plan, scratch_bytes, &self.state().scratch)?.unwrap_or(plan))
        })
    }
}
