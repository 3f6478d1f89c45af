//! What the notes on signed residues need to know of a file.

use std::path::Path;

use super::array::Reach;
use super::meaning::Meaning;
use super::{Array, Source};
use crate::exact::{IntegerSlice, Magnitudes, Survey};
use crate::{Job, Modulus, Result, Word};

impl<W: Word> Array<W> {
    /// Whether some integer in the file is not its own signed residue.
    #[doc(hidden)]
    pub fn has_large_values(&self, modulus: Modulus) -> bool {
        let half = Meaning::under(modulus).half();
        match self.reach {
            Reach::AsStored => self.iter().any(|&word| word.into() > half),
            Reach::UpTo(largest) => largest > half,
        }
    }

    /// Those of the file's integers, as the input of a job that has this number, unless it has large values.
    #[doc(hidden)]
    pub fn magnitudes(&self, job: &Job, input: usize) -> Option<Magnitudes> {
        (!self.has_large_values(job.modulus)).then(|| signed_magnitudes(self, job, input))
    }
}

/// Those of the integers nearest to zero that have these residues.
pub fn signed_magnitudes<W: Word>(residues: &[W], job: &Job, input: usize) -> Magnitudes {
    let (mut survey, mut signed) = (Survey::new(job, input), Vec::new());
    for chunk in residues.chunks(1 << 12) {
        signed.clear();
        signed.extend(chunk.iter().map(|&residue| job.modulus.signed(residue.into())));
        survey.add(IntegerSlice::of(&signed));
    }
    survey.finish()
}

/// Those of a binary file's integers. It reads all of them.
pub fn file_magnitudes(path: &Path, job: &Job, input: usize, polar: bool) -> Result<Magnitudes> {
    let mut source = Source::open(path, Meaning::Integers)?;
    source.is_polar = polar;
    source.survey(job, input)
}
