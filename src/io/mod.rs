//! Arrays in files: text, CSV, JSON lists, NumPy `.npy`, raw words in files named for their type, such as `.u32`, and
//! packed bits in files named `.bitset`.
//!
//! One array gives the same values however it was saved. What is damaged or ambiguous is an error that
//! names the file, the place and the cause. A file is written whole or not at all.
//!
//! ```
//! use kronvolve::{Engine, Modulus, Op, io};
//!
//! let folder = tempfile::tempdir()?;
//! let (input, output) = (folder.path().join("a.csv"), folder.path().join("out.txt"));
//! std::fs::write(&input, "count\r\n3\r\n-1\r\n\"4,000\"\r\n0\r\n")?;
//!
//! let p = Modulus::new(998_244_353)?;
//! let mut a = io::read::<u32>(&input, p, &io::ReadOptions::new())?;
//! Engine::new().transform(Op::Or, &mut a, p)?;
//! io::write(&output, &a, p, &io::WriteOptions::new())?;
//! assert_eq!(std::fs::read_to_string(&output)?, "3 2 4003 4002\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod binary;
mod budget;
mod by_size;
mod format;
mod inputs;
mod key_form;
mod limits;
mod matrix;
mod meaning;
mod message;
mod output;
mod packed;
mod polar;
mod read;
mod read_options;
pub(crate) mod signed;
mod text;
mod write;

pub use crate::plan::batch::Shape;
pub use array::Array;
pub(crate) use binary::Source;
#[doc(hidden)]
pub use by_size::SizeOrder;
pub(crate) use inputs::OpenFiles;
#[doc(hidden)]
pub use inputs::Streaming;
pub use key_form::KeyForm;
pub use matrix::parse_op;
pub(crate) use meaning::Meaning;
#[doc(hidden)]
pub use meaning::NO_COMPLEX_MATRIX;
pub(crate) use output::abandon_outputs_without_waiting;
pub(crate) use output::{ResultForm, Sink};
pub use output::{abandon_outputs, write_bytes};
#[doc(hidden)]
pub use output::{check_witness_output, write_witnesses};
#[doc(hidden)]
pub use packed::{PackedJob, holds_packed_bits, read_packed};
#[doc(hidden)]
pub use read::peek_dimensions;
pub use read::{peek, read, read_counts, read_integers};
pub use read_options::{ReadOptions, Side};
#[doc(hidden)]
pub use text::{DictionaryKey, KeyIndices, index_keys};
pub use write::{WriteOptions, Writer, check_output, write, write_integers};
