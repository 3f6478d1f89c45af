//! Loads the inputs of a job, no earlier than it must and within `--memory`.

use std::path::Path;

use clap::CommandFactory;
use kronvolve::internals::Setting;
use kronvolve::io::{self, Array, ReadOptions, Shape};
use kronvolve::{Result, Word};

use crate::options::SharedArgs;
use crate::{Cli, console};

pub type Reader<'a, W> = &'a dyn Fn(&Path, &ReadOptions) -> Result<Array<W>>;

/// An input whose shape is known. A binary file stays on disk until the plan says that it fits.
pub struct Input<'a, W> {
    pub path: &'a Path,
    pub shape: Shape,
    pub values: Option<Array<W>>,
}

pub struct Loader<'a, W> {
    shared: &'a SharedArgs,
    read: Reader<'a, W>,
    /// The bytes of the inputs loaded so far.
    held: u64,
}

impl<'a, W: Word> Loader<'a, W> {
    pub fn new(shared: &'a SharedArgs, read: Reader<'a, W>) -> Self {
        Self { shared, read, held: 0 }
    }

    pub fn survey<'p>(&mut self, path: &'p Path) -> Result<Input<'p, W>> {
        let Some(shape) = io::peek(path)? else {
            let values = self.load(path)?;
            return Ok(Input { path, shape: values.shape(), values: Some(values) });
        };
        if self.shared.column.is_some() {
            console::note(format!(
                "{}: --column applies to text only, so all of it was read",
                path.display()
            ));
        }
        Ok(Input { path, shape, values: None })
    }

    pub fn complete(&mut self, input: Input<W>) -> Result<Array<W>> {
        input.values.map_or_else(|| self.load(input.path), Ok)
    }

    fn load(&mut self, path: &Path) -> Result<Array<W>> {
        let values = (self.read)(path, &self.shared.reading(self.held))?;
        self.held += size_of_val(&*values) as u64;
        // A note that advises the very `--len` that was given is no news.
        let followed = |note: &str| {
            self.shared.row_len.is_some_and(|len| note.contains(&format!("{} {len} ", Setting::RowLen)))
        };
        values.notes().iter().filter(|note| !followed(note)).for_each(console::note);
        Ok(values)
    }
}

/// Ends the program as bad usage.
pub fn refuse_stdin_twice(paths: &[&Path]) {
    if paths.iter().filter(|&&path| path == Path::new("-")).count() > 1 {
        let message = "stdin (-) can be read only once; give the other input as a file";
        Cli::command().error(clap::error::ErrorKind::ArgumentConflict, message).exit();
    }
}
