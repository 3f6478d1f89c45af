//! Loads the inputs of a job, no earlier than it must and within `--memory`.

use std::path::Path;

use kronvolve::io::{self, Array, ReadOptions, Shape};
use kronvolve::{Integers, Number, Result};

use crate::console;
use crate::options::SharedArgs;

/// The values of a file, in memory.
pub trait FileValues {
    fn dimensions(&self) -> &[usize];
    fn has_shape_of_text(&self) -> bool;
    fn notes(&self) -> &[String];
    fn bytes(&self) -> u64;
}

impl<N: Number> FileValues for Array<N> {
    fn has_shape_of_text(&self) -> bool {
        self.has_shape_of_text()
    }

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
    fn has_shape_of_text(&self) -> bool {
        self.has_shape_of_text()
    }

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
    /// Whether those are the rows or the nested lists of a text.
    pub has_shape_of_text: bool,
    options: ReadOptions,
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
        shared.forms.check_columns(paths.len());
        let mut loader = Self { inputs: Vec::new(), shared, read, held: 0 };
        for (number, path) in paths.iter().enumerate() {
            let options = shared.forms.reading(number).any_shape(any_shape).known_row_len(shared.row_len);
            let input = loader.survey(path, options.semiring(shared.semiring))?;
            loader.inputs.push(input);
        }
        Ok(loader)
    }

    fn survey(&mut self, path: &'a Path, options: ReadOptions) -> Result<Input<'a, V>> {
        if let Some(dimensions) = io::peek_dimensions(path, &options)? {
            for flag in self.shared.forms.for_text_only() {
                console::note(format!(
                    "{}: {flag} applies to text only, so all of it was read",
                    path.display()
                ));
            }
            // A list by size is put in order in memory.
            if !self.shared.forms.by_size {
                return Ok(Input { path, dimensions, has_shape_of_text: false, options, values: None });
            }
        }
        let values = self.load(path, &options)?;
        let (dimensions, has_shape_of_text) = (values.dimensions().into(), values.has_shape_of_text());
        Ok(Input { path, dimensions, has_shape_of_text, options, values: Some(values) })
    }

    pub fn lens(&self) -> Vec<u64> {
        self.inputs.iter().map(|input| input.shape().len).collect()
    }

    pub fn are_all_on_disk(&self) -> bool {
        self.inputs.iter().all(|input| input.values.is_none())
    }

    pub fn complete(mut self) -> Result<Vec<V>> {
        let inputs = std::mem::take(&mut self.inputs).into_iter();
        inputs.map(|input| input.values.map_or_else(|| self.load(input.path, &input.options), Ok)).collect()
    }

    fn load(&mut self, path: &Path, options: &ReadOptions) -> Result<V> {
        let values = (self.read)(path, &self.shared.within_memory(options.clone(), self.held))?;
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
