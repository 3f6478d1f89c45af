//! Opens the files of a job that streams.

use std::path::Path;

use super::binary::Source;
use super::meaning::Meaning;
use super::packed::PackedJob;
use crate::algebra::NumberType;
use crate::error::refuse;
use crate::plan::batch::{Batch, Shape};
use crate::{Job, Modulus, Result};

/// How the files of a job that streams are read and written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Streaming {
    /// The type of the entries. Without one they are residues, or integers of any size.
    pub number: Option<NumberType>,
    /// Whether residues are written with a sign.
    pub signed: bool,
    /// As [`ReadOptions::polar`](super::ReadOptions::polar).
    pub polar: bool,
}

impl Streaming {
    /// The stand-in for a job on a file of so many packed bits, if there is one.
    pub fn packed_job(self, job: &Job, len: u64) -> Option<PackedJob> {
        // With a sign, the residue 1 is written as -1, which is no bit.
        let keeps_signs = self.signed && job.modulus != Modulus::NONE;
        PackedJob::new(job, len, self.polar, self.number).filter(|_| !keeps_signs)
    }
}

/// The files of a job that streams.
pub(crate) struct OpenFiles {
    /// It has the batch that the files' shapes imply, and takes packed bits as they are if it can.
    pub(crate) job: Job,
    /// They are in the order that the job takes them.
    pub(crate) sources: Vec<Source>,
    /// What the files hold.
    pub(crate) meaning: Meaning,
    /// The type in which the job works.
    pub(crate) number: NumberType,
}

impl OpenFiles {
    pub(crate) fn new(job: &Job, paths: &[&Path], how: Streaming) -> Result<Self> {
        let meaning = Meaning::of_job(job, how.number)?;
        let mut sources: Vec<Source> =
            paths.iter().map(|path| Source::open(path, meaning)).collect::<Result<_>>()?;
        sources.iter_mut().for_each(|source| source.is_polar = how.polar);
        if job.shapes.is_none() {
            sources.iter().try_for_each(Source::check_is_rows)?;
        }
        let shapes: Vec<Shape> = sources.iter().map(Source::shape).collect();
        let mut job = match Batch::find(job, None, &shapes).filter(|_| job.batch.is_none()) {
            Some(batch) => batch.apply(job.clone(), &mut sources),
            None => job.clone(),
        };
        let mut number = meaning.number_type();
        match &mut sources[..] {
            [source] if source.is_packed() => {
                if let Some(packed) = how.packed_job(&job, source.len()) {
                    (job, number) = (packed.job, packed.number);
                }
                source.stays_packed = job.packing.is_some();
            }
            _ if job.packing.is_some() => {
                refuse!("{job} on packed bits takes one file, whose name ends in .bitset")
            }
            // No survey chooses the words of a job that only picks entries, so it works in the file's own.
            [source] if meaning == Meaning::Integers && source.holds_u64() && !job.is_on_integers(number) => {
                (number, source.meaning) = (NumberType::U64, Meaning::Plain(NumberType::U64));
            }
            _ => {}
        }
        Ok(Self { job, sources, meaning, number })
    }
}
