//! A user's own axis, and its inverse under any modulus.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use super::Ring;
use crate::Result;
use crate::error::refuse;

const MAX_SIZE: usize = 1024;

/// A K x K matrix F of integers, for [`Op::Matrix`](crate::Op::Matrix). K is from 2 to 1024.
///
/// Its transform is `out[i] = sum of F[i][j] * a[j]` along each base-K digit, at K products an entry for each
/// digit. Every other job needs F to be invertible under the modulus, and inverts it in O(K^3).
///
/// ```
/// use kronvolve::{Engine, Matrix, Modulus, Op};
///
/// let hadamard = Matrix::new(2, [1, 1, 1, -1])?;
/// let mut values = [5u32, 3];
/// Engine::new().transform(Op::Matrix(hadamard), &mut values, Modulus::new(97)?)?;
/// assert_eq!(values, [8, 2]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone)]
pub struct Matrix {
    entries: Arc<[i128]>,
    /// The last inverse found, since a planner may try many lowerings.
    known: Arc<Mutex<Option<Inverse>>>,
}

/// A modulus, and the residues of the inverse under it.
type Inverse = (u128, Vec<u128>);

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.entries, &other.entries) || self.entries == other.entries
    }
}

impl Eq for Matrix {}

impl Hash for Matrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.entries.hash(state);
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Matrix").field(&self.entries).finish()
    }
}

impl Matrix {
    /// A matrix from its `size * size` entries, row by row. Each is taken as its residue.
    pub fn new(size: usize, entries: impl IntoIterator<Item = impl Into<i128>>) -> Result<Self> {
        if !(2..=MAX_SIZE).contains(&size) {
            refuse!("a matrix must have from 2 to {MAX_SIZE} rows, not {size}");
        }
        let wanted = size * size;
        let entries: Arc<[i128]> = entries.into_iter().take(wanted + 1).map(Into::into).collect();
        if entries.len() != wanted {
            let found = if entries.len() > wanted { "more".into() } else { entries.len().to_string() };
            refuse!("a matrix of {size} rows must be square, with {wanted} entries; this one has {found}");
        }
        Ok(Self { entries, known: Arc::default() })
    }

    /// K.
    pub fn size(&self) -> usize {
        self.entries.len().isqrt()
    }

    /// The entries, row by row.
    pub fn entries(&self) -> &[i128] {
        &self.entries
    }

    pub(crate) fn residues(&self, ring: &Ring) -> Vec<u128> {
        self.entries.iter().map(|&entry| ring.residue(entry)).collect()
    }

    pub(crate) fn inverse(&self, ring: &Ring) -> Result<Vec<u128>> {
        match &mut *crate::lock(&self.known) {
            Some((modulus, inverse)) if *modulus == ring.modulus => Ok(inverse.clone()),
            known => Ok(known.insert((ring.modulus, self.eliminate(ring)?)).1.clone()),
        }
    }

    /// Gauss-Jordan elimination. No entry of an invertible matrix need be a unit, so each pivot is the gcd of
    /// its column, found by Euclid's steps on whole rows.
    fn eliminate(&self, ring: &Ring) -> Result<Vec<u128>> {
        let size = self.size();
        let mut rows: Vec<Vec<u128>> = self.residues(ring).chunks(size).map(<[_]>::to_vec).collect();
        for (index, row) in rows.iter_mut().enumerate() {
            row.extend((0..size).map(|column| u128::from(column == index) % ring.modulus));
        }
        let subtract = |row: &mut [u128], times: u128, pivot: &[u128]| {
            for (entry, &by) in row.iter_mut().zip(pivot).filter(|(_, by)| times != 0 && **by != 0) {
                let product = ring.mul(by, times);
                *entry = if *entry < product { *entry + ring.modulus - product } else { *entry - product };
            }
        };
        for column in 0..size {
            let mut pivot = std::mem::take(&mut rows[column]);
            for row in &mut rows[column + 1..] {
                while row[column] != 0 && ring.invert(pivot[column]).is_none() {
                    let times = pivot[column] / row[column];
                    subtract(&mut pivot, times, row);
                    std::mem::swap(&mut pivot, row);
                }
            }
            let Some(scale) = ring.invert(pivot[column]) else {
                refuse!(
                    "the matrix has no inverse modulo {}: its determinant shares a factor with the modulus. \
                     Only its forward transform exists; for more, use a modulus coprime to the determinant",
                    ring.modulus
                );
            };
            pivot.iter_mut().for_each(|entry| *entry = ring.mul(*entry, scale));
            for row in rows.iter_mut().filter(|row| !row.is_empty()) {
                let times = row[column];
                subtract(row, times, &pivot);
            }
            rows[column] = pivot;
        }
        Ok(rows.iter().flat_map(|row| &row[size..]).copied().collect())
    }
}
