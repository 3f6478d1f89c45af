//! Constants that steps read: roots, matrices and orders. Each is computed when it is first used.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use crate::algebra::Ring;

type Recipe = Box<dyn FnOnce() -> Vec<u32> + Send>;

/// Planning knows only a table's length, so a plan that is refused has allocated nothing large.
pub struct Table {
    id: u64,
    len: u64,
    words: LazyLock<Vec<u32>, Recipe>,
}

impl Table {
    pub fn new(len: u64, recipe: impl FnOnce() -> Vec<u32> + Send + 'static) -> Arc<Self> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self { id: NEXT.fetch_add(1, Relaxed), len, words: LazyLock::new(Box::new(recipe)) })
    }

    /// Matrices for [`LegKind::Matrix`](super::program::LegKind::Matrix), from their residues.
    pub fn matrices(ring: Ring, residues: Vec<u128>) -> Arc<Self> {
        Self::new(residues.len() as u64 * ring.width, move || {
            let limbs = |entry: u128| (0..ring.width).map(move |limb| (entry >> (32 * limb)) as u32);
            residues.into_iter().flat_map(|entry| limbs(ring.encode(entry))).collect()
        })
    }

    /// The twiddles of [`Butterfly::Ntt`](super::program::Butterfly::Ntt), for a root of order `len`.
    pub fn twiddles(ring: Ring, root: u128, len: u64) -> Arc<Self> {
        Self::new(len, move || {
            let mut words = vec![ring.one as u32; len as usize];
            let roots = [root, ring.pow(root, len - 1)];
            for (half, root) in words.chunks_mut(len as usize / 2).zip(roots) {
                // Entry i is the root to the power of i's bits reversed.
                for bit in 0..half.len().ilog2() {
                    let (known, next) = half.split_at_mut(1 << bit);
                    let factor = Scaler::new(&ring, ring.pow(root, len >> (bit + 2)));
                    next.iter_mut().zip(known).for_each(|(next, known)| *next = factor.times(*known));
                }
            }
            words
        })
    }

    /// A number that no other table has.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// In words.
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn words(&self) -> &[u32] {
        &self.words
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Table {} of {} words", self.id, self.len)
    }
}

/// Shoup's multiplication by a fixed residue of a one-word ring, with no division for each entry.
#[derive(Clone, Copy)]
struct Scaler {
    factor: u64,
    quotient: u64,
    modulus: u64,
}

impl Scaler {
    fn new(ring: &Ring, factor: u128) -> Self {
        let quotient = ((factor << 32) / ring.modulus) as u64;
        Self { factor: factor as u64, quotient, modulus: ring.modulus as u64 }
    }

    fn times(self, word: u32) -> u32 {
        let word = u64::from(word);
        let rest = word * self.factor - ((word * self.quotient) >> 32) * self.modulus;
        rest.min(rest.wrapping_sub(self.modulus)) as u32
    }
}

/// 1, `base`, `base^2` and so on, in a one-word ring.
pub fn powers(ring: &Ring, base: u128) -> impl Iterator<Item = u32> + use<> {
    let scaler = Scaler::new(ring, base);
    std::iter::successors(Some((1 % ring.modulus) as u32), move |&power| Some(scaler.times(power)))
}
