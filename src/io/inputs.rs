//! Opens the files of a job that streams.

use std::path::Path;

use super::binary::Source;
use super::meaning::Meaning;
use crate::algebra::NumberType;
use crate::plan::batch::{Batch, Shape};
use crate::{Job, Result};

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

/// The job with the batch that the files' shapes imply, and the files in the order that it takes them.
pub(crate) fn open_inputs(job: &Job, paths: &[&Path], how: Streaming) -> Result<(Job, Vec<Source>)> {
    let meaning = Meaning::of_job(job, how.number)?;
    let mut sources: Vec<Source> =
        paths.iter().map(|path| Source::open(path, meaning)).collect::<Result<_>>()?;
    sources.iter_mut().for_each(|source| source.is_polar = how.polar);
    if job.shapes.is_none() {
        sources.iter().try_for_each(Source::check_is_rows)?;
    }
    let shapes: Vec<Shape> = sources.iter().map(Source::shape).collect();
    let job = match Batch::find(job, None, &shapes).filter(|_| job.batch.is_none()) {
        Some(batch) => batch.apply(job.clone(), &mut sources),
        None => job.clone(),
    };
    Ok((job, sources))
}
