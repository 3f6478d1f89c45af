//! A user's own axis, and its inverse in any domain.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex};

use super::domain::Domain;
use super::exact_inverse::exact_inverse;
use super::float;
use super::real_inverse::real_inverse;
use super::ring::Ring;
use crate::error::refuse;
use crate::progress::Meter;
use crate::{Error, Result, memory};

const MAX_SIZE: usize = 1024;

/// A K x K matrix F, for [`Op::Matrix`](crate::Op::Matrix). K is from 2 to 1024.
///
/// Its transform is `out[i] = sum of F[i][j] * a[j]` along each base-K digit, at K products an entry for each
/// digit. Every other job needs F to be invertible, and inverts it in O(K^3).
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
    entries: Arc<Vec<i128>>,
    /// The bits of the entries in their place, if any is not an integer.
    fractions: Option<Arc<Vec<u64>>>,
    /// A hash of the entries, since every call looks its job up.
    digest: u64,
    /// The last inverse found, since a planner may try many lowerings. Nobody waits for this lock.
    known: Arc<Mutex<Option<Inverse>>>,
}

/// A domain, and the constants of the inverse there.
type Inverse = (Domain, Arc<Vec<u64>>);

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.known, &other.known)
            || (self.entries == other.entries && self.fractions == other.fractions)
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
        match self.fractions {
            None => out.debug_tuple("Matrix").field(&self.entries).finish(),
            Some(_) => out.debug_tuple("Matrix").field(&self.floats()).finish(),
        }
    }
}

impl Matrix {
    /// A matrix from its `size * size` entries, row by row. Under a modulus, each is taken as its residue.
    pub fn new(size: usize, entries: impl IntoIterator<Item = impl Into<i128>>) -> Result<Self> {
        Ok(Self::of(square(size, entries.into_iter().map(Into::into))?, None))
    }

    /// As [`new`](Matrix::new), from finite floats. Unless all are integers below 2^53, it serves only jobs on floats.
    ///
    /// ```
    /// use kronvolve::{Engine, Matrix, Modulus, Op};
    ///
    /// let mut values = [5.0, 3.0];
    /// let haar = Matrix::from_floats(2, [0.5, 0.5, 1.0, -1.0])?;
    /// Engine::new().transform(Op::Matrix(haar), &mut values, Modulus::NONE)?;
    /// assert_eq!(values, [4.0, 2.0]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn from_floats(size: usize, entries: impl IntoIterator<Item = f64>) -> Result<Self> {
        let entries = square(size, entries.into_iter())?;
        if let Some(entry) = entries.iter().find(|entry| !entry.is_finite()) {
            refuse!("a matrix must have finite entries, not {entry}");
        }
        // A larger float may be another integer, rounded.
        let is_integer =
            |entry: &f64| entry.fract() == 0.0 && entry.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64;
        Ok(match entries.iter().all(is_integer) {
            true => Self::of(memory::collected(entries.iter().map(|&entry| entry as i128))?, None),
            false => Self::of(Vec::new(), Some(bytemuck::cast_vec(entries))),
        })
    }

    fn of(entries: Vec<i128>, fractions: Option<Vec<u64>>) -> Self {
        let (entries, fractions) = (Arc::new(entries), fractions.map(Arc::new));
        let mut hasher = DefaultHasher::new();
        (&entries, &fractions).hash(&mut hasher);
        Self { entries, fractions, digest: hasher.finish(), known: Arc::default() }
    }

    /// K.
    pub fn size(&self) -> usize {
        self.fractions.as_ref().map_or(self.entries.len(), |bits| bits.len()).isqrt()
    }

    /// The entries, row by row. There are none if the matrix holds fractions.
    pub fn entries(&self) -> &[i128] {
        &self.entries
    }

    pub(crate) fn has_fractions(&self) -> bool {
        self.fractions.is_some()
    }

    /// The entries as floats, row by row. Integers past 2^53 are rounded.
    pub fn floats(&self) -> Vec<f64> {
        self.float_entries().collect()
    }

    pub(crate) fn float_entries(&self) -> impl ExactSizeIterator<Item = f64> {
        (0..self.size().pow(2)).map(|index| self.float_at(index))
    }

    fn float_at(&self, index: usize) -> f64 {
        self.fractions.as_ref().map_or_else(|| self.entries[index] as f64, |bits| f64::from_bits(bits[index]))
    }

    pub(crate) fn constants(&self, domain: Domain) -> impl Iterator<Item = u128> {
        (0..self.size().pow(2)).map(move |index| match domain {
            Domain::Residues(ring) | Domain::Integers(ring) => ring.residue(self.entries[index]),
            Domain::Floats { .. } => float::constant(self.float_at(index)),
            Domain::Semiring(..) | Domain::PackedBits => unreachable!("these numbers are offered no matrix"),
        })
    }

    /// The constants of the inverse, row by row, in a job's own domain. It is [`Error::Invalid`] if there is none.
    pub(crate) fn inverse(&self, domain: Domain, meter: &Meter) -> Result<Arc<Vec<u64>>> {
        let known = self.known.try_lock().ok().and_then(|known| known.clone());
        if let Some((_, inverse)) = known.filter(|(known_domain, _)| *known_domain == domain) {
            return Ok(inverse);
        }
        let inverse = Arc::new(match &domain {
            Domain::Residues(ring) | Domain::Integers(ring) => self.in_ring(ring, meter)?,
            Domain::Floats { .. } => self.in_floats(meter)?,
            Domain::Semiring(..) | Domain::PackedBits => unreachable!("these numbers are offered no matrix"),
        });
        if let Ok(mut known) = self.known.try_lock() {
            *known = Some((domain, inverse.clone()));
        }
        Ok(inverse)
    }

    /// The same, but `None` if the matrix has no inverse.
    pub(crate) fn inverse_if_any(&self, domain: Domain, meter: &Meter) -> Result<Option<Arc<Vec<u64>>>> {
        match self.inverse(domain, meter) {
            Err(Error::Invalid(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    fn in_floats(&self, meter: &Meter) -> Result<Vec<u64>> {
        let Some(inverse) = real_inverse(self.size(), &memory::collected(self.float_entries())?, meter)?
        else {
            refuse!(
                "the matrix has no inverse, or is too near one that has none for floats to tell. Only its forward \
                 transform exists"
            );
        };
        memory::collected(inverse.into_iter().map(|entry| float::constant(entry) as u64))
    }

    fn in_ring(&self, ring: &Ring, meter: &Meter) -> Result<Vec<u64>> {
        let Some(inverse) = exact_inverse(self.size(), self.constants((*ring).into()), ring, meter)? else {
            refuse!(
                "the matrix has no inverse modulo {}: its determinant shares a factor with the modulus. \
                 Only its forward transform exists; for more, use a modulus coprime to the determinant",
                ring.modulus
            );
        };
        Ok(inverse)
    }
}

fn square<T>(size: usize, entries: impl Iterator<Item = T>) -> Result<Vec<T>> {
    if !(2..=MAX_SIZE).contains(&size) {
        refuse!("a matrix must have from 2 to {MAX_SIZE} rows, not {size}");
    }
    let wanted = size * size;
    let (given, mut entries) = (entries.take(wanted + 1), memory::with_room(wanted + 1)?);
    entries.extend(given);
    if entries.len() != wanted {
        let found = if entries.len() > wanted { "more".into() } else { entries.len().to_string() };
        refuse!("a matrix of {size} rows must be square, with {wanted} entries; this one has {found}");
    }
    Ok(entries)
}
