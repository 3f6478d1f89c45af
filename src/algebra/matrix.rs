//! A user's own axis, and its inverse under any modulus.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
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
    /// A hash of the entries, since every call looks its job up.
    digest: u64,
    /// The last inverse found, since a planner may try many lowerings. Nobody waits for this lock.
    known: Arc<Mutex<Option<Inverse>>>,
}

/// A modulus, and the residues of the inverse under it.
type Inverse = (u128, Arc<[u64]>);

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.entries, &other.entries) || self.entries == other.entries
    }
}

impl Eq for Matrix {}

impl Hash for Matrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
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
        let mut hasher = DefaultHasher::new();
        entries.hash(&mut hasher);
        Ok(Self { entries, digest: hasher.finish(), known: Arc::default() })
    }

    /// K.
    pub fn size(&self) -> usize {
        self.entries.len().isqrt()
    }

    /// The entries, row by row.
    pub fn entries(&self) -> &[i128] {
        &self.entries
    }

    pub(crate) fn residues(&self, ring: Ring) -> impl Iterator<Item = u128> {
        self.entries.iter().map(move |&entry| ring.residue(entry))
    }

    /// The residues of the inverse, row by row, in the ring of a job's own modulus.
    pub(crate) fn inverse(&self, ring: &Ring) -> Result<Arc<[u64]>> {
        let known = self.known.try_lock().ok().and_then(|known| known.clone());
        if let Some((_, inverse)) = known.filter(|(modulus, _)| *modulus == ring.modulus) {
            return Ok(inverse);
        }
        let inverse = self.eliminate(ring)?;
        if let Ok(mut known) = self.known.try_lock() {
            *known = Some((ring.modulus, inverse.clone()));
        }
        Ok(inverse)
    }

    /// Gauss-Jordan elimination. No entry of an invertible matrix need be a unit, so each pivot is the gcd of
    /// its column, found by Euclid's steps on whole rows.
    fn eliminate(&self, ring: &Ring) -> Result<Arc<[u64]>> {
        let size = self.size();
        let mut rows: Vec<Vec<u128>> = Vec::new();
        for (index, entries) in self.entries.chunks(size).enumerate() {
            let identity = (0..size).map(|column| i128::from(column == index));
            rows.push(entries.iter().copied().chain(identity).map(|entry| ring.residue(entry)).collect());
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
        Ok(rows.iter().flat_map(|row| &row[size..]).map(|&residue| residue as u64).collect())
    }
}
