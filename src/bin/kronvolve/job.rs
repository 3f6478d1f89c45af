//! Takes a job from its files to its output: in memory, in place where it can, or streamed through the disk.

use std::path::Path;

use clap::CommandFactory;
use kronvolve::io::{self, Array, ReadOptions, Shape};
use kronvolve::{Engine, Error, Job, Plan, Result, Word};

use crate::batch;
use crate::console::{self, Progress};
use crate::options::Shared;

pub struct Request<'a> {
    /// The command and its op, as errors name the job.
    pub name: String,
    pub job: Job,
    pub inputs: Vec<&'a Path>,
    /// The rows of B may be of any length.
    pub is_poly: bool,
}

type Reader<'a, W> = &'a dyn Fn(&Path, &ReadOptions) -> Result<Array<W>>;

impl<'a> Request<'a> {
    pub fn new(name: String, job: Job, input: &'a Path) -> Self {
        Self { name, job, inputs: vec![input], is_poly: false }
    }

    /// Runs a job on residues, in the narrowest words that hold them.
    pub fn run(self, shared: &Shared) -> Result<()> {
        let modulus = shared.modulus;
        if modulus.get() <= 1 << 32 {
            self.run_with::<u32>(shared, &|path, options| io::read(path, modulus, options))
        } else {
            self.run_with::<u64>(shared, &|path, options| io::read(path, modulus, options))
        }
    }

    pub fn run_with<W: Word>(mut self, shared: &Shared, read: Reader<W>) -> Result<()> {
        refuse_stdin_twice(&self.inputs);
        io::check_output(shared.destination(), shared.modulus)?;
        let progress = Progress::new();
        let engine = Engine::with_options(progress.attach(shared.resources().schedule(shared.schedule())));

        let mut loader = Loader { shared, read, held: 0 };
        let mut inputs = self.inputs.iter().map(|path| loader.survey(path)).collect::<Result<Vec<_>>>()?;
        let is_batch = self.split_into_rows(shared, &mut inputs);
        let lens: Vec<u64> = inputs.iter().map(|input| input.shape.len).collect();

        match engine.plan::<W>(&self.job, &lens) {
            Err(Error::TooLarge(_)) if inputs.iter().all(|input| input.values.is_none()) => {
                let paths: Vec<&Path> = inputs.iter().map(|input| input.path).collect();
                announce(
                    &engine.plan_files(&self.job, &paths).map_err(|error| self.named(error))?,
                    is_batch,
                    shared,
                );
                let stream = || engine.run_files(&self.job, &paths, shared.output.as_deref(), shared.signed);
                progress.during(stream).map_err(|error| self.named(error))?;
            }
            plan => {
                let plan = plan.map_err(|error| self.named(error))?;
                announce(&plan, is_batch, shared);
                let arrays =
                    inputs.into_iter().map(|input| input.values.map_or_else(|| loader.load(input.path), Ok));
                let mut arrays = arrays.collect::<Result<Vec<_>>>()?;
                let result = progress.during(|| compute(&engine, &self.job, &plan, &mut arrays));
                let result = result.map_err(|error| self.named(error))?;
                let options = shared.writing(is_batch.then(|| plan.row_len()));
                io::write(
                    shared.destination(),
                    result.as_deref().unwrap_or(&arrays[0]),
                    shared.modulus,
                    &options,
                )?;
            }
        }
        if shared.stats {
            console::stats(&engine.stats());
        }
        Ok(())
    }

    /// Makes the job a batch if `--len` or a 2-D file asks for one, and says whether it did.
    fn split_into_rows<W>(&mut self, shared: &Shared, inputs: &mut [Input<W>]) -> bool {
        let shapes: Vec<Shape> = inputs.iter().map(|input| input.shape).collect();
        let Some(batch) = batch::find(shared.row_len, &shapes, self.is_poly) else { return false };
        if batch.swap {
            inputs.reverse();
        }
        let (len_a, len_b) = batch.row_lens;
        self.job = self.job.clone().batch_of(len_a as usize, len_b as usize);
        for (input, used) in inputs.iter().zip([len_a, len_b]) {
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
        true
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

/// Ends the program as bad usage.
pub fn refuse_stdin_twice(paths: &[&Path]) {
    if paths.iter().filter(|&&path| path == Path::new("-")).count() > 1 {
        let message = "stdin (-) can be read only once; give the other input as a file";
        crate::Cli::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
}

/// An input whose shape is known. A binary file stays on disk until the plan says that it fits.
struct Input<'a, W> {
    path: &'a Path,
    shape: Shape,
    values: Option<Array<W>>,
}

struct Loader<'a, W> {
    shared: &'a Shared,
    read: Reader<'a, W>,
    held: u64,
}

impl<W: Word> Loader<'_, W> {
    fn survey<'p>(&mut self, path: &'p Path) -> Result<Input<'p, W>> {
        Ok(match io::peek(path)? {
            Some(shape) => Input { path, shape, values: None },
            None => {
                let values = self.load(path)?;
                Input { path, shape: values.shape(), values: Some(values) }
            }
        })
    }

    fn load(&mut self, path: &Path) -> Result<Array<W>> {
        let values = (self.read)(path, &self.shared.reading(self.held))?;
        self.held += size_of_val(&*values) as u64;
        // Rows that `--len` asks for are no surprise.
        let expected = self.shared.row_len.map(|len| format!("--len {len} "));
        let notes = values
            .notes()
            .iter()
            .filter(|note| expected.as_ref().is_none_or(|advice| !note.contains(advice)));
        notes.for_each(console::note);
        Ok(values)
    }
}

fn announce(plan: &Plan, is_batch: bool, shared: &Shared) {
    if let Some(len) = plan.padded_len() {
        console::note(format!(
            "short {} padded with zeros to {len} values",
            if is_batch { "rows were" } else { "input was" }
        ));
    }
    if shared.explain {
        console::say(plan.to_string().trim_end());
    }
}

/// The result, or `None` if it took the place of A.
fn compute<W: Word>(
    engine: &Engine,
    job: &Job,
    plan: &Plan,
    arrays: &mut [Array<W>],
) -> Result<Option<Vec<W>>> {
    match arrays {
        [a, others @ ..] if plan.rows() * plan.row_len() == a.len() as u64 => {
            engine.run_in_place(job, a, others.first_mut().map(|b| &mut **b)).map(|()| None)
        }
        _ => engine.run(job, &arrays.iter().map(|array| &**array).collect::<Vec<_>>()).map(Some),
    }
}
