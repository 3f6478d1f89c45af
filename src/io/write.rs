//! Writing an array, at once or a part at a time.

use std::fmt;
use std::path::Path;

use super::meaning::Meaning;
use super::{ResultForm, Sink};
use crate::algebra::NumberType;
use crate::error::refuse;
use crate::plan::shape::entries;
use crate::{Integers, Job, Modulus, Number, Result, Semiring};

/// Choices for [`write()`] and [`Writer`].
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("out.json");
/// io::write(&path, &[1u32, 6, 3, 4], Modulus::new(7)?, &io::WriteOptions::new().signed(true).row_len(2))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "[[1,-1],\n[3,-3]]\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    signed: bool,
    semiring: Semiring,
    row_len: Option<u64>,
    shape: Vec<u64>,
    form: ResultForm,
}

impl WriteOptions {
    /// One array of residues from 0 to M - 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes a residue r as r - M when 2r >= M.
    #[must_use]
    pub fn signed(mut self, signed: bool) -> Self {
        self.signed = signed;
        self
    }

    /// Writes the values of a semiring, in which the extremes of `i32` and `i64` are the infinities. They stay infinite
    /// in text, and in a file of another type.
    #[must_use]
    pub fn semiring(mut self, semiring: Semiring) -> Self {
        self.semiring = semiring;
        self
    }

    /// Writes a batch with rows of `len` values: a row a line, or a 2-D `.npy`.
    #[must_use]
    pub fn row_len(mut self, len: u64) -> Self {
        self.row_len = Some(len);
        self
    }

    /// Writes an array of this shape, such as a [plan's](crate::Plan::shape), whatever the row length says. An `.npy`
    /// or JSON file keeps the shape. Other text has a line for each row along the last dimension.
    #[must_use]
    pub fn shape(mut self, dimensions: &[u64]) -> Self {
        self.shape = dimensions.to_vec();
        self
    }

    /// Writes the result of this job as [`Engine::run_files`](crate::Engine::run_files) would. It needs the result's
    /// [shape](Self::shape) too.
    #[doc(hidden)]
    #[must_use]
    pub fn result_of(mut self, job: &Job) -> Self {
        self.form = ResultForm::of(job);
        self
    }

    fn shape_for(&self, len: u64) -> Result<Vec<u64>> {
        match (&self.shape[..], self.row_len) {
            ([], None) => Ok(vec![len]),
            ([], Some(row_len @ 1..)) if len.is_multiple_of(row_len) => Ok(vec![len / row_len, row_len]),
            ([], Some(row_len)) => refuse!("{len} values can't be written as whole rows of {row_len}"),
            (shape, _) if entries(shape.iter().copied()) == len => Ok(shape.to_vec()),
            (shape, _) => refuse!("{len} values can't be written in the shape {shape:?}"),
        }
    }
}

/// Writes the residues of `values` to a file, whole or not at all, or to stdout if `path` is `-`. With
/// [`Modulus::NONE`] it writes the values themselves, and an `.npy` file has their type.
///
/// The name chooses the format: `.npy`, a raw type such as `.u32` or `.f64`, `.bitset`, `.csv`, `.tsv`, `.json`, or
/// else text with spaces. It takes linear time and constant memory. The [module](super) has an example.
///
/// # Errors
///
/// [`Error::Invalid`](crate::Error::Invalid) if a raw file is too narrow for the modulus or the values don't fill their rows.
/// [`Error::Overflow`](crate::Error::Overflow) if a value does not fit a raw file's type.
/// [`Error::Io`](crate::Error::Io) if the file can't be written; an existing one is then left as it was.
pub fn write<W: Number>(
    path: impl AsRef<Path>,
    values: &[W],
    modulus: Modulus,
    options: &WriteOptions,
) -> Result<()> {
    let mut writer = Writer::create(path, values.len() as u64, modulus, options)?;
    writer.append(values)?;
    writer.finish()
}

/// As [`write()`], for integers of any size. An `.npy` file holds them as `i64`.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op, io};
///
/// let folder = tempfile::tempdir()?;
/// let power = Engine::new().run_exact(&Job::power(Op::Xor, 70, Modulus::NONE), &[&[1, -1]])?;
/// io::write_integers(folder.path().join("a.txt"), &power, &io::WriteOptions::new())?;
/// let text = std::fs::read_to_string(folder.path().join("a.txt"))?;
/// assert_eq!(text, "590295810358705651712 -590295810358705651712\n");
/// assert!(io::write_integers(folder.path().join("a.npy"), &power, &io::WriteOptions::new()).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_integers(path: impl AsRef<Path>, values: &Integers, options: &WriteOptions) -> Result<()> {
    let mut writer = Writer::create(path, values.len() as u64, Modulus::NONE, options)?;
    writer.sink.append_integers(values)?;
    writer.finish()
}

/// Finds out before a long job whether [`write()`] could write to `path`. It changes nothing there.
///
/// # Errors
///
/// The one that [`write()`] would give on opening the file.
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let wide = Modulus::power_of_two(64)?;
/// assert!(io::check_output(folder.path().join("out.u64"), wide).is_ok());
/// assert!(io::check_output(folder.path().join("out.u32"), wide).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check_output(path: impl AsRef<Path>, modulus: Modulus) -> Result<()> {
    Sink::check(path.as_ref(), Meaning::under(modulus))
}

/// [`write()`] for an array that is made a part at a time. Dropping it unfinished leaves no file.
///
/// ```
/// use kronvolve::{Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("out.txt");
/// let mut writer = io::Writer::create(&path, 3, Modulus::new(7)?, &io::WriteOptions::new())?;
/// writer.append(&[1u32, 2])?;
/// writer.append(&[10u32])?;
/// writer.finish()?;
/// assert_eq!(std::fs::read_to_string(&path)?, "1 2 3\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Writer {
    sink: Sink,
    modulus: Modulus,
    semiring: Semiring,
}

impl Writer {
    /// Starts a file of `len` values. The errors are those of [`write()`].
    pub fn create(
        path: impl AsRef<Path>,
        len: u64,
        modulus: Modulus,
        options: &WriteOptions,
    ) -> Result<Self> {
        let (meaning, shape) = (Meaning::under(modulus), options.shape_for(len)?);
        let sink = Sink::create(Some(path.as_ref()), meaning, options.signed, options.form, &shape)?;
        Ok(Self { sink, modulus, semiring: options.semiring })
    }

    /// Writes the next values. It is an error to pass the length given to [`create`](Self::create).
    /// Without a modulus, the first values give an `.npy` file its type.
    pub fn append<W: Number>(&mut self, values: &[W]) -> Result<()> {
        // A narrow word is a residue under any modulus.
        if W::NUMBER_TYPE != NumberType::U32 || self.modulus == Modulus::NONE {
            self.sink.settle(Meaning::of(self.modulus, self.semiring, W::NUMBER_TYPE)?);
        }
        self.sink.append(W::NUMBER_TYPE, bytemuck::cast_slice(values))
    }

    /// Gives the file its name. It is an error if values are missing.
    pub fn finish(self) -> Result<()> {
        self.sink.commit()
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
