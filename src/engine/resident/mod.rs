//! Arrays that stay on the GPU between jobs.

mod device;
mod integers;
mod jobs;

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Engine;
use super::arrays::width;
use crate::error::refuse;
use crate::exact::{IntegerSlice, Magnitudes};
use crate::fork::Uninherited;
use crate::gpu::INHERITED;
use crate::schedule::segments::Segments;
use crate::{Error, Number, Result};

/// An array on an engine's GPU: upload once, chain any jobs, download once.
///
/// Work on it always runs on the GPU, a software adapter if there is no other, and returns when the GPU has
/// finished. If the GPU fails, the call returns an error, and so does every later use of an array that it was
/// changing. Its memory counts towards [`Options::gpu_memory`](crate::Options::gpu_memory) until it is dropped.
///
/// Signed integers carry a bound from job to job. Where that doesn't show that an answer fits, the job downloads its
/// inputs to bound them afresh. If it still may not fit, or may be fractions, it runs as from RAM and is uploaded.
///
/// ```
/// use kronvolve::{Engine, Job, Modulus, Op};
///
/// let (engine, p) = (Engine::new(), Modulus::new(97)?);
/// let (a, b) = (engine.upload(&[1u32, 2])?, engine.upload(&[3, 4])?);
/// let mut product = engine.run_resident(&Job::convolve(Op::Xor, p), &[&a, &b])?;
/// engine.run_resident_in_place(&Job::transform(Op::Or, p), &mut product, None)?;
/// assert_eq!(product.download()?, [11, 21]);
/// # Ok::<(), kronvolve::Error>(())
/// ```
pub struct Resident<W> {
    engine: Engine,
    pub(super) segments: Uninherited<Segments>,
    len: usize,
    /// Whether a job stopped halfway through changing it.
    spoiled: bool,
    /// For signed integers, bounds on them as a whole, which spare a job from reading them.
    known: Option<Magnitudes>,
    word: PhantomData<W>,
}

impl<W: Number> Resident<W> {
    pub(super) fn new(engine: &Engine, segments: Segments, len: usize) -> Self {
        Self {
            engine: engine.clone(),
            segments: Uninherited::new(segments),
            len,
            spoiled: false,
            known: None,
            word: PhantomData,
        }
    }

    /// The number of entries, which is at least 1.
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        self.len
    }

    fn words(&self) -> u64 {
        self.len as u64 * width::<W>()
    }

    /// A caller who has its buffer may have changed it.
    fn known(&self) -> Option<Magnitudes> {
        let is_private =
            self.segments.get().is_some_and(|it| !it.stores.iter().any(|store| store.is_exposed()));
        self.known.clone().filter(|_| is_private)
    }

    /// Its buffers, if this engine may use them.
    fn segments_on(&self, engine: &Engine) -> Result<&Segments> {
        if !Arc::ptr_eq(&self.engine.shared, &engine.shared) {
            refuse!("a resident array belongs to another engine; download it there, and upload it here");
        }
        if self.spoiled {
            refuse!(
                "a resident array holds nothing of use, since a job stopped while changing it; upload it again"
            );
        }
        self.segments.get().ok_or_else(|| Error::Gpu(INHERITED.into()))
    }

    /// Copies the array to RAM.
    pub fn download(&self) -> Result<Vec<W>> {
        let segments = self.segments_on(&self.engine)?;
        self.engine.on_gpu(|call| call.check(segments).and_then(|()| call.read(segments, self.len)))
    }

    /// As [`download`](Resident::download), without blocking the caller. The array must not be changed meanwhile.
    ///
    /// ```
    /// let array = kronvolve::Engine::new().upload(&[1u32, 2])?;
    /// assert_eq!(pollster::block_on(array.download_async())?, [1, 2]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub async fn download_async(&self) -> Result<Vec<W>> {
        let same = Self::new(&self.engine, self.segments_on(&self.engine)?.clone(), self.len);
        self.engine.spawn(move |_| same.download()).await
    }

    /// A copy, made on the GPU.
    pub fn try_clone(&self) -> Result<Self> {
        let segments = self.segments_on(&self.engine)?;
        self.engine.on_gpu(|call| {
            call.check(segments)?;
            let copy = call.allocate(self.words())?;
            call.copy(segments, &copy)?;
            Ok(Self { known: self.known(), ..Self::new(&self.engine, copy, self.len) })
        })
    }
}

fn survey<W: Number>(values: &[W]) -> Option<Magnitudes> {
    W::NUMBER_TYPE.is_signed_integer().then(|| Magnitudes::of_whole(IntegerSlice::of(values)))
}

impl<W> fmt::Debug for Resident<W> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Resident").field("len", &self.len).finish_non_exhaustive()
    }
}

impl Engine {
    /// Copies an array to the GPU, where it may be larger than a binding. See [`Resident`].
    pub fn upload<W: Number>(&self, values: &[W]) -> Result<Resident<W>> {
        if values.is_empty() {
            refuse!("cannot upload an empty array");
        }
        self.on_gpu(|call| {
            let words: &[u32] = bytemuck::cast_slice(values);
            let segments = call.allocate(words.len() as u64)?;
            call.write(&segments, words)?;
            Ok(Resident { known: survey(values), ..Resident::new(self, segments, values.len()) })
        })
    }
}
