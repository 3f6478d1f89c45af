//! A resident array, apart from the Rust type of its entries.

use crate::algebra::NumberType;
use crate::error::refuse;
use crate::exact::{Extremes, IntegerSlice, Magnitudes};
use crate::fork::Uninherited;
use crate::gpu::INHERITED;
use crate::schedule::resident::GpuCall;
use crate::schedule::segments::Segments;
use crate::{Engine, Error, Number, Result, memory};

pub struct GpuArray {
    pub engine: Engine,
    pub segments: Uninherited<Segments>,
    pub number: NumberType,
    pub len: usize,
    /// Whether a job stopped halfway through changing it.
    pub is_spoiled: bool,
    pub summary: Summary,
}

/// What is known of an array's values as a whole, which spares a job from reading them.
#[derive(Clone, Default)]
pub struct Summary {
    /// For a job that adds and multiplies signed integers.
    pub bounds: Option<Magnitudes>,
    /// For a job in another semiring.
    pub extremes: Option<Extremes>,
}

impl Summary {
    pub fn of(number: NumberType, words: &[u32]) -> Self {
        let is_signed = number != NumberType::unsigned(number.width());
        Self {
            bounds: number
                .is_signed_integer()
                .then(|| Magnitudes::of_whole(IntegerSlice::Words(number, words))),
            extremes: is_signed.then(|| Extremes::of(number, words)),
        }
    }

    /// What still holds once the entries have another type. The infinities of an integer type are finite in a wider one.
    pub fn in_type(self, from: NumberType, to: NumberType) -> Self {
        Self {
            bounds: self.bounds.filter(|_| to.is_signed_integer()),
            extremes: self.extremes.filter(|_| from == to),
        }
    }
}

impl GpuArray {
    pub fn new(engine: &Engine, segments: Segments, number: NumberType, len: usize) -> Self {
        let (engine, segments) = (engine.clone(), Uninherited::new(segments));
        Self { engine, segments, number, len, is_spoiled: false, summary: Summary::default() }
    }

    pub async fn download<W: Number>(&self, call: &mut GpuCall<'_>) -> Result<Vec<W>> {
        call.check(self.segments()?).await?;
        let mut values: Vec<W> = memory::zeroed((self.words() / W::NUMBER_TYPE.width()) as usize)?;
        call.read(self.segments()?, bytemuck::cast_slice_mut(&mut values)).await.map(|()| values)
    }

    pub fn words(&self) -> u64 {
        self.len as u64 * self.number.width()
    }

    /// Its summary, which is empty if the caller has had its buffer and so may have changed it.
    pub fn trusted_summary(&self) -> Summary {
        let is_private = |segments: &Segments| segments.stores.iter().all(|store| !store.is_exposed());
        if self.segments.get().is_some_and(is_private) { self.summary.clone() } else { Summary::default() }
    }

    /// Its buffers, if they are still of use.
    pub fn segments(&self) -> Result<&Segments> {
        if self.is_spoiled {
            refuse!(
                "a resident array holds nothing of use, since a job stopped while changing it; upload it again"
            );
        }
        self.segments.get().ok_or_else(|| Error::Gpu(INHERITED.into()))
    }
}
