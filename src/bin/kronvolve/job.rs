//! Makes a job of a command: its numbers, its inputs and its rows.

use std::path::Path;
use std::sync::Once;

use kronvolve::{Engine, Error, Job, Modulus, Op, Result, internals, io};

use crate::console::{self, Progress};
use crate::inputs::{FileValues, Loader, Reader, refuse_stdin_twice};
use crate::options::{Over, SharedArgs};
use crate::parse::WantedSet;
use crate::rows;
use crate::runner::{Runner, named};

pub struct Invocation<'a> {
    /// The command and its op, as errors name the job.
    pub name: String,
    pub job: Job,
    pub inputs: Vec<&'a Path>,
    pub op: Option<Op>,
    /// The dimensions to work along, if any were named.
    pub along: &'a [isize],
    /// Some coefficient in the job is not its own signed residue.
    pub has_large_constants: bool,
}

impl<'a> Invocation<'a> {
    pub fn new(name: String, job: Job, input: &'a Path) -> Self {
        Self { name, job, inputs: vec![input], op: None, along: &[], has_large_constants: false }
    }

    /// Runs it on the numbers that the options ask for. Residues take the narrowest words that hold them.
    pub fn run(mut self, shared: &SharedArgs) -> Result<()> {
        let modulus = shared.modulus();
        self.job = self.job.semiring(shared.semiring);
        match shared.over() {
            Some(Over::Int) if shared.is_in_semiring() => {
                self.run_with(shared, &|path, how| io::read(path, Modulus::NONE, how), Runner::plain::<i64>)
            }
            Some(Over::Int) => {
                self.run_with(shared, &|path, how| io::read_integers(path, how), Runner::integers)
            }
            Some(Over::F32) => {
                self.run_with(shared, &|path, how| io::read(path, Modulus::NONE, how), Runner::plain::<f32>)
            }
            Some(Over::F64) => {
                self.run_with(shared, &|path, how| io::read(path, Modulus::NONE, how), Runner::plain::<f64>)
            }
            None if modulus.get() <= 1 << 32 => {
                self.run_with(shared, &|path, how| io::read(path, modulus, how), Runner::residues::<u32>)
            }
            None => self.run_with(shared, &|path, how| io::read(path, modulus, how), Runner::residues::<u64>),
        }
    }

    pub fn run_with<V: FileValues>(
        self,
        shared: &SharedArgs,
        read: Reader<V>,
        in_memory: fn(&Runner, Loader<V>) -> Result<()>,
    ) -> Result<()> {
        refuse_stdin_twice(&self.inputs);
        io::check_output(shared.destination(), shared.modulus())?;
        let progress = Progress::new();
        let mut options = progress.attach(shared.resources().schedule(shared.schedule()));
        if shared.explain && shared.is_over_integers() {
            // Their values decide the method. Any further runs have much the same plan as the first.
            let first = Once::new();
            options =
                options.on_plan(move |plan| first.call_once(|| console::say(plan.to_string().trim_end())));
        }
        let engine = Engine::with_options(options);
        shared.check_adapter(&engine)?;

        let mut loader = Loader::new(&self.inputs, shared, read, !self.along.is_empty())?;
        let title = self.title();
        let job = match self.along {
            [] => rows::as_batch(self.job, self.op.as_ref(), shared, &mut loader.inputs),
            dimensions => rows::along(self.job, self.op.as_ref(), dimensions, shared, &loader.inputs),
        };
        let mut job = job.map_err(|error| named(&title, error))?;
        if let Some(count) = shared.top {
            job = job.top(usize::try_from(count).unwrap_or(usize::MAX));
        }
        if let Some(WantedSet(set)) = shared.witness {
            io::check_witness_output(shared.destination())?;
            let shapes = internals::shapes(&job, &loader.lens(), false);
            shapes.and_then(|shapes| shapes.witnessed_set(set)).map_err(|error| named(&title, error))?;
        }
        let paths: Vec<&Path> = loader.inputs.iter().map(|input| input.path).collect();
        let can_stream = job.can_stream() && loader.are_all_on_disk() && shared.witness.is_none();

        let packed = match (&paths[..], &loader.lens()[..]) {
            (&[path], &[len]) if can_stream && io::holds_packed_bits(path) => {
                shared.streaming().packed_job(&job, len).map(|packed| (packed, path, len))
            }
            _ => None,
        };

        let job = packed.as_ref().map_or(job, |(packed, ..)| packed.job.clone());
        let has_large_constants = self.has_large_constants;
        let runner = Runner { title, job, shared: shared.clone(), engine, progress, has_large_constants };
        let outcome = match packed {
            Some((packed, path, len)) => runner.packed(path, len, packed.number),
            None => in_memory(&runner, loader),
        };
        match outcome {
            Err(Error::TooLarge(_)) if can_stream => runner.streamed(&paths)?,
            outcome => outcome?,
        }
        if shared.stats {
            console::stats(&runner.engine.stats());
        }
        Ok(())
    }

    fn title(&self) -> String {
        let files: Vec<String> = self.inputs.iter().map(|path| path.display().to_string()).collect();
        format!("{} {}", self.name, files.join(" "))
    }
}
