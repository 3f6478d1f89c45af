//! Loads the inputs of a job, no earlier than it must and within `--memory`.

use std::path::Path;

use kronvolve::io::{self, Array, ReadOptions, Shape};
use kronvolve::{Integers, Number, Result};

use crate::console;
use crate::options::SharedArgs;

/// The values of a file, in memory.
pub trait FileValues {
    fn dimensions(&self) -> &[usize];
    fn notes(&self) -> &[String];
    fn bytes(&self) -> u64;
}

impl<N: Number> FileValues for Array<N> {
    fn dimensions(&self) -> &[usize] {
        self.dimensions()
    }

    fn notes(&self) -> &[String] {
        self.notes()
    }

    fn bytes(&self) -> u64 {
        size_of_val(&**self) as u64
    }
}

impl FileValues for Integers {
    fn dimensions(&self) -> &[usize] {
        self.dimensions()
    }

    fn notes(&self) -> &[String] {
        self.notes()
    }

    fn bytes(&self) -> u64 {
        self.bytes()
    }
}

pub type Reader<'a, V> = &'a dyn Fn(&Path, &ReadOptions) -> Result<V>;

/// An input whose shape is known. A binary file stays on disk until the plan says that it fits.
pub struct Input<'a, V> {
    pub path: &'a Path,
    pub dimensions: Vec<usize>,
    values: Option<V>,
}

impl<V> Input<'_, V> {
    pub fn shape(&self) -> Shape {
        Shape::of(self.dimensions.iter().map(|&len| len as u64))
    }
}

/// A job's inputs, in the order that it takes them.
pub struct Loader<'a, V> {
    pub inputs: Vec<Input<'a, V>>,
    shared: &'a SharedArgs,
    read: Reader<'a, V>,
    options: ReadOptions,
    /// The bytes of the inputs loaded so far.
    held: u64,
}

impl<'a, V: FileValues> Loader<'a, V> {
    pub fn new(
        paths: &[&'a Path],
        shared: &'a SharedArgs,
        read: Reader<'a, V>,
        any_shape: bool,
    ) -> Result<Self> {
        let options = shared.forms.reading().any_shape(any_shape).known_row_len(shared.row_len);
        let options = options.semiring(shared.semiring);
        let mut loader = Self { inputs: Vec::new(), shared, read, options, held: 0 };
        loader.inputs = paths.iter().map(|path| loader.survey(path)).collect::<Result<_>>()?;
        Ok(loader)
    }

    fn survey(&mut self, path: &'a Path) -> Result<Input<'a, V>> {
        let Some(dimensions) = io::peek_dimensions(path, &self.options)? else {
            let values = self.load(path)?;
            return Ok(Input { path, dimensions: values.dimensions().into(), values: Some(values) });
        };
        for flag in self.shared.forms.for_text_only() {
            console::note(format!("{}: {flag} applies to text only, so all of it was read", path.display()));
        }
        Ok(Input { path, dimensions, values: None })
    }

    pub fn lens(&self) -> Vec<u64> {
        self.inputs.iter().map(|input| input.shape().len).collect()
    }

    pub fn are_all_on_disk(&self) -> bool {
        self.inputs.iter().all(|input| input.values.is_none())
    }

    pub fn complete(mut self) -> Result<Vec<V>> {
        let inputs = std::mem::take(&mut self.inputs).into_iter();
        inputs.map(|input| input.values.map_or_else(|| self.load(input.path), Ok)).collect()
    }

    fn load(&mut self, path: &Path) -> Result<V> {
        let values = (self.read)(path, &self.shared.within_memory(self.options.clone(), self.held))?;
        self.held += values.bytes();
        values.notes().iter().for_each(console::note);
        Ok(values)
    }
}

pub fn refuse_stdin_twice(paths: &[&Path]) {
    if paths.iter().filter(|&&path| path == Path::new("-")).count() > 1 {
        crate::refuse_usage("stdin (-) can be read only once; give the other input as a file");
    }
}
