//! The limits on input. `docs/files.md` lists them.

/// Characters in one number.
pub(super) const DIGITS: usize = 1_000_000;
/// Brackets open at once.
pub(super) const NESTING: usize = 64;
/// Columns in a table with a header.
pub(super) const COLUMNS: usize = 1 << 16;
/// Lines with text on them, from the top of a table down to its header.
pub(super) const TITLE_LINES: usize = 100;
/// Bytes in the header of an `.npy` file.
pub(super) const NPY_HEADER_BYTES: u64 = 1 << 20;
/// Bytes of memory for reading the file of a `matrix:FILE` axis.
pub(super) const MATRIX_BYTES: u64 = 64 << 20;
/// Dimensions of an array in a file, as in NumPy.
pub(super) const DIMENSIONS: usize = 64;
