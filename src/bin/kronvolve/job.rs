//! Makes a job of a command: its numbers, its inputs and its rows.

use std::path::Path;

use kronvolve::internals::Batch;
use kronvolve::io::{self, Shape};
use kronvolve::{Engine, Error, Job, Modulus, Result};

use crate::console::{self, Progress};
use crate::inputs::{InMemory, Input, Loader, Reader, refuse_stdin_twice};
use crate::options::{Over, SharedArgs};
use crate::runner::{Runner, named};

pub struct Invocation<'a> {
    /// The command and its op, as errors name the job.
    pub name: String,
    pub job: Job,
    pub inputs: Vec<&'a Path>,
    /// The rows of B may be longer than those of A.
    pub is_poly: bool,
    /// Some coefficient in the job is not its own signed residue.
    pub has_large_constants: bool,
}

impl<'a> Invocation<'a> {
    pub fn new(name: String, job: Job, input: &'a Path) -> Self {
        Self { name, job, inputs: vec![input], is_poly: false, has_large_constants: false }
    }

    /// Runs it on the numbers that the options ask for. Residues take the narrowest words that hold them.
    pub fn run(self, shared: &SharedArgs) -> Result<()> {
        let modulus = shared.modulus();
        match shared.over {
            Some(Over::Int) => {
                self.run_with(shared, &|path, how| io::read_integers(path, how), Runner::integers)
            }
            Some(Over::F32) => {
                self.run_with(shared, &|path, how| io::read(path, Modulus::NONE, how), Runner::floats::<f32>)
            }
            Some(Over::F64) => {
                self.run_with(shared, &|path, how| io::read(path, Modulus::NONE, how), Runner::floats::<f64>)
            }
            None if modulus.get() <= 1 << 32 => {
                self.run_with(shared, &|path, how| io::read(path, modulus, how), Runner::residues::<u32>)
            }
            None => self.run_with(shared, &|path, how| io::read(path, modulus, how), Runner::residues::<u64>),
        }
    }

    pub fn run_with<V: InMemory>(
        mut self,
        shared: &SharedArgs,
        read: Reader<V>,
        in_memory: fn(&Runner, Loader<V>) -> Result<()>,
    ) -> Result<()> {
        refuse_stdin_twice(&self.inputs);
        io::check_output(shared.destination(), shared.modulus())?;
        let progress = Progress::new();
        let engine = Engine::with_options(progress.attach(shared.resources().schedule(shared.schedule())));
        shared.check_adapter(&engine)?;

        let mut loader = Loader::new(&self.inputs, shared, read)?;
        let is_batch = self.split_into_rows(shared, &mut loader.inputs)?;
        let paths: Vec<&Path> = loader.inputs.iter().map(|input| input.path).collect();
        let can_stream = self.job.can_stream() && loader.are_all_on_disk();

        let (title, has_large_constants) = (self.title(), self.has_large_constants);
        let runner = Runner {
            title,
            job: self.job,
            shared: shared.clone(),
            engine,
            progress,
            is_batch,
            has_large_constants,
        };
        match in_memory(&runner, loader) {
            Err(Error::TooLarge(_)) if can_stream => runner.streamed(&paths)?,
            outcome => outcome?,
        }
        if shared.stats {
            console::stats(&runner.engine.stats());
        }
        Ok(())
    }

    /// Makes the job a batch if `--len` or a 2-D file asks for one, and says whether it did.
    fn split_into_rows<V>(&mut self, shared: &SharedArgs, inputs: &mut [Input<V>]) -> Result<bool> {
        let shapes: Vec<Shape> = inputs.iter().map(|input| input.shape).collect();
        let Some(batch) = Batch::find(&self.job, shared.row_len, &shapes) else { return Ok(false) };
        self.job = batch.apply(self.job.clone(), inputs);
        // Padding every row of a table to the length of a plain list is seldom what was meant.
        if let ([_, b], [row_len, b_len]) = (&*inputs, batch.row_lens)
            && b.shape.row_len.is_none()
            && b_len > row_len
            && !self.is_poly
        {
            return Err(named(
                &self.title(),
                Error::Invalid(format!(
                    "{} has {b_len} values, which is neither one row of at most {row_len} nor as many rows as the other \
                 input has",
                    b.path.display()
                )),
            ));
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

    fn title(&self) -> String {
        let files: Vec<String> = self.inputs.iter().map(|path| path.display().to_string()).collect();
        format!("{} {}", self.name, files.join(" "))
    }
}
