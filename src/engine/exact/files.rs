//! Integers that stream from files. One pass over the inputs bounds the answer.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;

use crate::algebra::NumberType;
use crate::engine::execute::Execution;
use crate::engine::opened::Opened;
use crate::exact::{Crt, ExactJob, shape_of};
use crate::io::Sink;
use crate::memory::{AlignedWords, Bytes};
use crate::schedule::free_bytes;
use crate::{Error, Integers, Modulus, Result};

/// The words, over all primes, of the entries that are put together at a time.
const PIECE: u64 = 1 << 16;

impl Execution<'_> {
    /// `create` starts the output, and may be called again.
    pub(in crate::engine) fn stream_integers(
        &mut self,
        opened: &mut Opened,
        create: &dyn Fn(&[u64]) -> Result<Sink>,
    ) -> Result<Sink> {
        let job = opened.job.clone();
        let shape = shape_of(&job, &opened.lens())?;
        job.check_streams()?;
        let survey = |input: usize| opened.sources[input].survey(&job, input);
        let magnitudes = (0..opened.sources.len()).map(survey).collect::<Result<Vec<_>>>()?;
        let exact = ExactJob::surveyed(&job, shape, &magnitudes, &self.meter())?;
        let cheapest = exact.cheapest_words().filter(|_| exact.shift() == 0);
        if let Some((job, width)) =
            cheapest.or_else(|| [1, 2].into_iter().find_map(|it| Some((exact.in_one_run(it)?, it))))
        {
            opened.reduce(job, Modulus::of_words(width));
            return self.stream(opened, NumberType::signed(width), create);
        }
        let mut sink = create(&exact.shape.result_shape())?;
        let planes = self.stream_primes(&exact, opened, &sink)?;
        self.joining(planes.crt.primes().len(), |meter| {
            // Text may be on its way to a reader, so fractions are refused before any is written.
            if exact.may_give_fractions() {
                planes.for_each_piece(|piece| exact.check_whole(piece, meter))?;
            }
            planes.for_each_piece(|piece| meter.poll().and_then(|()| sink.append_integers(piece)))
        })?;
        Ok(sink)
    }

    fn stream_primes(&mut self, exact: &ExactJob, opened: &mut Opened, output: &Sink) -> Result<PlaneFile> {
        let (folder, len) = (output.scratch_dir(), exact.shape.output_len());
        let needed = exact.fewest_primes().saturating_mul(4 * len);
        if let Some(free) = free_bytes(&folder).filter(|&free| free < needed) {
            let (needed, free, folder) = (Bytes(needed), Bytes(free), folder.display());
            return Err(exact
                .too_large(format!("which need {needed} of disk space in {folder}, and there is {free}")));
        }
        self.admit(exact, Crt::bytes(exact.fewest_primes()))?;
        let meter = self.meter();
        let crt = Arc::new(Crt::new(exact.primes(&meter)?, &meter)?);
        let planes = PlaneFile { file: tempfile::tempfile_in(&folder).map_err(failure)?, crt, len };
        for (place, &prime) in planes.crt.primes().iter().enumerate() {
            let modulus = Modulus::new(prime)?;
            opened.reduce(exact.job.modulo(modulus), modulus);
            let create =
                |_: &[u64]| Ok(Sink::scratch(planes.file.try_clone().map_err(failure)?, &folder, len));
            self.part(place, planes.crt.primes().len() + 1, |mut part| {
                part.stream(opened, NumberType::U32, &create)
            })?;
        }
        Ok(planes)
    }
}

/// A result's residues, under one prime after another.
struct PlaneFile {
    file: File,
    crt: Arc<Crt>,
    len: u64,
}

impl PlaneFile {
    fn for_each_piece(&self, mut each: impl FnMut(&Integers) -> Result<()>) -> Result<()> {
        let (mut file, primes) = (&self.file, self.crt.primes().len());
        let entries = PIECE.div_ceil(primes as u64);
        for first in (0..self.len).step_by(entries as usize) {
            let entries = entries.min(self.len - first) as usize;
            let mut piece = AlignedWords::zeroed(primes * entries)?;
            for (plane, words) in (0..).zip(piece.chunks_mut(entries)) {
                file.seek(SeekFrom::Start(4 * (plane * self.len + first))).map_err(failure)?;
                file.read_exact(bytemuck::cast_slice_mut(words)).map_err(failure)?;
            }
            each(&Integers::from_residues(piece, self.crt.clone()))?;
        }
        Ok(())
    }
}

fn failure(source: std::io::Error) -> Error {
    Error::Io { context: "cannot use a temporary file beside the output".into(), source }
}
