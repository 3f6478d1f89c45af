//! Takes a job from its files to its output: in memory, in place where it can, or streamed through the disk.

use std::path::Path;

use kronvolve::internals::Batch;
use kronvolve::io::{self, Array, Shape};
use kronvolve::{Engine, Error, Job, Plan, Result, Word};

use crate::console::{self, Progress};
use crate::inputs::{Input, Loader, Reader, refuse_stdin_twice};
use crate::options::SharedArgs;

pub struct Invocation<'a> {
    /// The command and its op, as errors name the job.
    pub name: String,
    pub job: Job,
    pub inputs: Vec<&'a Path>,
    /// The rows of B may be longer than those of A.
    pub is_poly: bool,
}

impl<'a> Invocation<'a> {
    pub fn new(name: String, job: Job, input: &'a Path) -> Self {
        Self { name, job, inputs: vec![input], is_poly: false }
    }

    /// Runs a job on residues, in the narrowest words that hold them.
    pub fn run(self, shared: &SharedArgs) -> Result<()> {
        let modulus = shared.modulus;
        if modulus.get() <= 1 << 32 {
            self.run_with::<u32>(shared, &|path, options| io::read(path, modulus, options))
        } else {
            self.run_with::<u64>(shared, &|path, options| io::read(path, modulus, options))
        }
    }

    pub fn run_with<W: Word>(mut self, shared: &SharedArgs, read: Reader<W>) -> Result<()> {
        refuse_stdin_twice(&self.inputs);
        io::check_output(shared.destination(), shared.modulus)?;
        let progress = Progress::new();
        let engine = Engine::with_options(progress.attach(shared.resources().schedule(shared.schedule())));
        shared.check_adapter(&engine)?;

        let mut loader = Loader::new(shared, read);
        let mut inputs = self.inputs.iter().map(|path| loader.survey(path)).collect::<Result<Vec<_>>>()?;
        let is_batch = self.split_into_rows(shared, &mut inputs)?;
        let paths: Vec<&Path> = inputs.iter().map(|input| input.path).collect();
        let can_stream = self.job.can_stream() && inputs.iter().all(|input| input.values.is_none());

        let runner = Runner { invocation: &self, shared, engine: &engine, progress, is_batch };
        match runner.in_memory(inputs, loader) {
            Err(Error::TooLarge(_)) if can_stream => runner.streamed(&paths)?,
            outcome => outcome?,
        }
        if shared.stats {
            console::stats(&engine.stats());
        }
        Ok(())
    }

    /// Makes the job a batch if `--len` or a 2-D file asks for one, and says whether it did.
    fn split_into_rows<W>(&mut self, shared: &SharedArgs, inputs: &mut [Input<W>]) -> Result<bool> {
        let shapes: Vec<Shape> = inputs.iter().map(|input| input.shape).collect();
        let Some(batch) = Batch::find(&self.job, shared.row_len, &shapes) else { return Ok(false) };
        self.job = batch.apply(self.job.clone(), inputs);
        // Padding every row of a table to the length of a plain list is seldom what was meant.
        if let ([_, b], [row_len, b_len]) = (&*inputs, batch.row_lens)
            && b.shape.row_len.is_none()
            && b_len > row_len
            && !self.is_poly
        {
            return Err(self.named(Error::Invalid(format!(
                "{} has {b_len} values, which is neither one row of at most {row_len} nor as many rows as the other \
                 input has",
                b.path.display()
            ))));
        }
        for (input, used) in inputs.iter().zip(batch.row_lens) {
            let path = input.path.display();
            match input.shape.row_len {
                Some(own) if own != used => {
                    console::note(format!("{path}: its rows of {own} were read as rows of {used}"))
                }
                Some(1) if shared.row_len.is_none() && input.shape.len > 1 => console::note(format!(
                    "{path}: it is 2-D with one column, so it was read as a batch of rows of 1; --len {} makes it one row",
                    input.shape.len
                )),
                _ => {}
            }
        }
        Ok(true)
    }

    /// Puts the job before an error of the engine, which knows no file names.
    fn named(&self, error: Error) -> Error {
        let files: Vec<String> = self.inputs.iter().map(|path| path.display().to_string()).collect();
        let named = |cause| format!("{} {}: {cause}", self.name, files.join(" "));
        match error {
            Error::Invalid(cause) => Error::Invalid(named(cause)),
            Error::TooLarge(cause) => Error::TooLarge(named(cause)),
            Error::Gpu(cause) => Error::Gpu(named(cause)),
            other => other,
        }
    }
}

struct Runner<'a> {
    invocation: &'a Invocation<'a>,
    shared: &'a SharedArgs,
    engine: &'a Engine,
    progress: Progress,
    is_batch: bool,
}

impl Runner<'_> {
    fn in_memory<W: Word>(&self, inputs: Vec<Input<W>>, mut loader: Loader<W>) -> Result<()> {
        let Self { invocation, shared, engine, .. } = self;
        let lens: Vec<u64> = inputs.iter().map(|input| input.shape.len).collect();
        let plan = engine.plan::<W>(&invocation.job, &lens).map_err(|error| invocation.named(error))?;
        self.announce(&plan);
        let mut arrays =
            inputs.into_iter().map(|input| loader.complete(input)).collect::<Result<Vec<_>>>()?;
        let result = self.progress.during(|| compute(engine, &invocation.job, &plan, &mut arrays));
        let result = result.map_err(|error| invocation.named(error))?;
        let options = shared.writing(self.is_batch.then(|| plan.row_len()));
        io::write(shared.destination(), result.as_deref().unwrap_or(&arrays[0]), shared.modulus, &options)
    }

    fn streamed(&self, paths: &[&Path]) -> Result<()> {
        let Self { invocation, shared, engine, .. } = self;
        self.announce(&engine.plan_files(&invocation.job, paths).map_err(|error| invocation.named(error))?);
        let stream = || engine.run_files(&invocation.job, paths, shared.output.as_deref(), shared.signed);
        self.progress.during(stream).map_err(|error| invocation.named(error))
    }

    fn announce(&self, plan: &Plan) {
        if let Some(len) = plan.padded_len() {
            let what = if self.is_batch { "rows were" } else { "input was" };
            console::note(format!("short {what} padded with zeros to {len} values"));
        }
        if self.shared.explain {
            console::say(plan.to_string().trim_end());
        }
    }
}

/// The result, or `None` if it took the place of A.
fn compute<W: Word>(
    engine: &Engine,
    job: &Job,
    plan: &Plan,
    arrays: &mut [Array<W>],
) -> Result<Option<Vec<W>>> {
    let (a, others) = arrays.split_at_mut(1);
    let (a, b) = (&mut *a[0], others.first_mut().map(|b| &mut **b));
    if plan.rows() * plan.row_len() == a.len() as u64 {
        engine.run_in_place(job, a, b).map(|()| None)
    } else {
        engine.run_overwriting(job, a, b).map(Some)
    }
}
