//! Ops whose axes come from files.

use std::path::Path;

use super::budget::Budget;
use super::meaning::Meaning;
use super::message::{input_name, invalid};
use super::read::OpenInput;
use super::{Array, ReadOptions, limits};
use crate::algebra::NumberType;
use crate::{Error, Matrix, Modulus, Op, Result, memory};

/// Parses an op as the command line writes it, and reads the file of each `matrix:FILE` axis.
///
/// The file holds K rows of K numbers, a row a line, in any format that [`read`](super::read) takes. The entries are
/// reduced by `modulus`, so the op serves under that modulus only. With [`Modulus::NONE`] they may be fractions.
/// They are read exactly if all fit `i64`, and otherwise as `f64`.
///
/// # Errors
///
/// [`Error::Invalid`] for an unknown op or a matrix that isn't square, and those of [`read`](super::read).
///
/// ```
/// use kronvolve::{Engine, Modulus, io};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("f.txt");
/// std::fs::write(&path, "1 1\n1 -1\n")?;
/// let p = Modulus::new(101)?;
/// let mut a = [5u32, 3];
/// Engine::new().transform(io::parse_op(&format!("matrix:{}", path.display()), p)?, &mut a, p)?;
/// assert_eq!(a, [8, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[inline]
pub fn parse_op(text: &str, modulus: Modulus) -> Result<Op> {
    Op::parse_with(text, &mut |file| read_matrix(Path::new(file), modulus))
}

/// This and its caller are `inline`, so that only a program which uses them compiles the readers.
#[inline]
fn read_matrix(path: &Path, modulus: Modulus) -> Result<Matrix> {
    let name = input_name(path);
    let excess = Some("the file is too large to be a matrix of at most 1024 x 1024");
    let budget = Budget { name: &name, asked: Some(limits::MATRIX_BYTES), excess };
    let (entries, are_floats) = read_entries(path, modulus, &budget)?;
    let size = entries.len().isqrt();
    if size * size != entries.len() || entries.written_rows != Some(size) {
        let found = match entries.written_rows {
            Some(rows) => format!("{rows} x {}", entries.len() / rows),
            None => format!("{} values in rows of different lengths", entries.len()),
        };
        return Err(invalid(&name, format!("a matrix must be square, a row a line, but this has {found}")));
    }
    let matrix = match are_floats {
        true => Matrix::from_floats(size, entries.iter().map(|&bits| f64::from_bits(bits))),
        false => Matrix::new(size, entries.iter().map(|&entry| modulus.signed(entry))),
    };
    matrix.map_err(|error| if let Error::Invalid(cause) = error { invalid(&name, cause) } else { error })
}

/// The bits of the entries, and whether they are those of floats.
#[inline]
fn read_entries(path: &Path, modulus: Modulus, budget: &Budget) -> Result<(Array<u64>, bool)> {
    let options = &ReadOptions::new();
    let mut contents = OpenInput::open(path, budget, options)?;
    if modulus != Modulus::NONE {
        return Ok((contents.load(Meaning::under(modulus), budget, options)?, false));
    }
    let copy = match &contents {
        OpenInput::Text(bytes) => Some(OpenInput::Text(memory::collected(bytes.iter().copied())?)),
        OpenInput::Binary { .. } => None,
    };
    match contents.load(Meaning::Plain(NumberType::I64), budget, options) {
        Ok(integers) => Ok((integers, false)),
        Err(error @ Error::TooLarge(_)) => Err(error),
        Err(_) => {
            Ok((copy.unwrap_or(contents).load(Meaning::Plain(NumberType::F64), budget, options)?, true))
        }
    }
}
