//! Takes a job from its files to its output: in memory, in place where it can, or streamed through the disk.

use std::path::Path;

use kronvolve::internals::{Magnitudes, NumberType, caveats, file_magnitudes, shape_of, signed_magnitudes};
use kronvolve::io::{self, Array, WriteOptions};
use kronvolve::{Engine, Error, Integers, Job, Number, Plan, Result, Word};

use crate::console::{self, Progress};
use crate::inputs::Loader;
use crate::options::SharedArgs;
use crate::parse::WantedSet;

pub struct Runner {
    /// The command, its op and its files, as errors name the job.
    pub title: String,
    pub job: Job,
    pub shared: SharedArgs,
    pub engine: Engine,
    pub progress: Progress,
    /// Some coefficient in the job is not its own signed residue.
    pub has_large_constants: bool,
}

impl Runner {
    pub fn residues<W: Word>(&self, loader: Loader<Array<W>>) -> Result<()> {
        let (plan, mut arrays) = self.plan_and_load(loader)?;
        let survey = |(input, array): (usize, &Array<W>)| array.magnitudes(&self.job, input);
        let is_surveyed = self.shared.signed && !self.has_large_constants;
        let inputs: Option<Vec<Magnitudes>> =
            is_surveyed.then(|| arrays.iter().enumerate().map(survey).collect()).flatten();
        let result = self.compute(&plan, &mut arrays)?;
        let result = result.as_deref().unwrap_or(&arrays[0]);
        if self.shared.signed {
            let of_result = || Some(signed_magnitudes(result, &self.job, 0));
            caveats(&plan, inputs.as_deref(), &of_result).iter().for_each(console::note);
        }
        self.write(&plan, result)
    }

    /// For floats, and for the integers of a semiring.
    pub fn plain<N: Number>(&self, loader: Loader<Array<N>>) -> Result<()> {
        let (plan, mut arrays) = self.plan_and_load(loader)?;
        if let Some(WantedSet(set)) = self.shared.witness {
            let inputs: Vec<&[N]> = arrays.iter().map(|array| &**array).collect();
            let witnesses = self.named(self.progress.during(|| {
                let result = self.engine.run(&self.job, &inputs)?;
                self.engine.witnesses(&self.job, &inputs, &result, set)
            }))?;
            return io::write_witnesses(self.shared.destination(), &witnesses, self.shared.semiring);
        }
        let result = self.compute(&plan, &mut arrays)?;
        self.write(&plan, result.as_deref().unwrap_or(&arrays[0]))
    }

    pub fn integers(&self, loader: Loader<Integers>) -> Result<()> {
        let shape = self.named(shape_of(&self.job, &loader.lens()))?;
        let mut inputs = loader.complete()?.into_iter();
        let (a, b) = (inputs.next().expect("every job has an input"), inputs.next());
        let result =
            self.named(self.progress.during(|| self.engine.run_exact_overwriting(&self.job, a, b)))?;
        shape.notes().iter().for_each(console::note);
        io::write_integers(self.shared.destination(), &result, &self.writing(&shape.result_shape()))
    }

    /// For a job that takes so many bits as they are packed, in words of this type.
    pub fn packed(&self, path: &Path, len: u64, number: NumberType) -> Result<()> {
        match number {
            NumberType::U32 => self.packed_as::<u32>(path, len),
            NumberType::I32 => self.packed_as::<i32>(path, len),
            NumberType::F32 => self.packed_as::<f32>(path, len),
            NumberType::F64 => self.packed_as::<f64>(path, len),
            _ => self.packed_as::<i64>(path, len),
        }
    }

    fn packed_as<N: Number>(&self, path: &Path, len: u64) -> Result<()> {
        let (shared, plan) = (&self.shared, self.named(self.engine.plan::<N>(&self.job, &[len]))?);
        self.announce(&plan);
        let mut words = [io::read_packed::<N>(path, &shared.within_memory(io::ReadOptions::new(), 0))?];
        let result = self.compute(&plan, &mut words)?;
        let (len, options) = (plan.rows() * plan.row_len(), self.writing(&plan.shape()));
        let mut writer = io::Writer::create(shared.destination(), len, shared.modulus(), &options)?;
        if shared.is_over_integers() {
            // The first values give an `.npy` file its type, which is this one whatever words the job took.
            writer.append::<i64>(&[])?;
        }
        writer.append(result.as_deref().unwrap_or(&words[0]))?;
        writer.finish()
    }

    pub fn streamed(&self, paths: &[&Path]) -> Result<()> {
        let Self { job, shared, engine, .. } = self;
        let how = shared.streaming();
        let plan = self.named(engine.plan_stream(job, paths, how))?;
        self.announce(&plan);
        if shared.signed && shared.over().is_none() {
            let survey = |(input, path): (usize, &&Path)| file_magnitudes(path, job, input, how.polar);
            let inputs = paths.iter().enumerate().map(survey).collect::<Result<Vec<_>>>()?;
            caveats(&plan, Some(&inputs), &|| None).iter().for_each(console::note);
        }
        let output = shared.output.as_deref();
        self.named(self.progress.during(|| engine.stream_files(job, paths, output, how)))
    }

    fn plan_and_load<N: Number>(&self, loader: Loader<Array<N>>) -> Result<(Plan, Vec<Array<N>>)> {
        let plan = self.named(self.engine.plan::<N>(&self.job, &loader.lens()))?;
        self.announce(&plan);
        Ok((plan, loader.complete()?))
    }

    /// The result, or `None` if it took the place of A.
    fn compute<N: Number>(&self, plan: &Plan, arrays: &mut [Array<N>]) -> Result<Option<Vec<N>>> {
        let (a, others) = arrays.split_at_mut(1);
        let (a, b) = (&mut *a[0], others.first_mut().map(|b| &mut **b));
        self.named(self.progress.during(|| match plan.fits_in_place() {
            true => self.engine.run_in_place(&self.job, a, b).map(|()| None),
            false => self.engine.run_overwriting(&self.job, a, b).map(Some),
        }))
    }

    fn write<N: Number>(&self, plan: &Plan, result: &[N]) -> Result<()> {
        io::write(self.shared.destination(), result, self.shared.modulus(), &self.writing(&plan.shape()))
    }

    fn writing(&self, shape: &[u64]) -> WriteOptions {
        self.shared.writing().shape(shape).result_of(&self.job)
    }

    fn announce(&self, plan: &Plan) {
        plan.notes().iter().for_each(console::note);
        if self.shared.explain && !self.shared.is_over_integers() {
            console::say(plan.to_string().trim_end());
        }
    }

    fn named<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| named(&self.title, error))
    }
}

/// Puts the job before an error of the engine, which knows no file names.
pub fn named(title: &str, error: Error) -> Error {
    let named = |cause| format!("{title}: {cause}");
    match error {
        Error::Invalid(cause) => Error::Invalid(named(cause)),
        Error::TooLarge(cause) => Error::TooLarge(named(cause)),
        Error::Overflow(cause) => Error::Overflow(named(cause)),
        Error::Gpu(cause) => Error::Gpu(named(cause)),
        other => other,
    }
}
