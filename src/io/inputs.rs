//! Opens the files of a job that streams.

use std::path::Path;

use super::binary::Source;
use super::meaning::Meaning;
use crate::plan::batch::{Batch, Shape};
use crate::{Job, Result};

/// The job with the batch that the files' shapes imply, and the files in the order that it takes them.
pub(crate) fn open_inputs(job: &Job, paths: &[&Path], meaning: Meaning) -> Result<(Job, Vec<Source>)> {
    let mut sources: Vec<Source> =
        paths.iter().map(|path| Source::open(path, meaning)).collect::<Result<_>>()?;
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
