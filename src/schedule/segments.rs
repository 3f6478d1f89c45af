//! Arrays on the GPU that may be longer than a binding, and the running of programs on them.

use crate::gpu::{Gpu, Need, Store, Trouble};
use crate::plan::gpu::Launch;
use crate::plan::route::{OnGpu, Placement};
use crate::plan::view::Walk;

/// An array in consecutive stores. All but the last hold `size` words.
#[derive(Clone)]
pub struct Segments {
    pub stores: Vec<Store>,
    pub size: u64,
}

/// The lengths of the segments of an array.
pub fn lengths(words: u64, size: u64) -> impl Iterator<Item = u64> {
    (0..words.div_ceil(size)).map(move |index| size.min(words - index * size))
}

impl Segments {
    pub fn shares_a_buffer_with(&self, other: &Self) -> bool {
        self.stores.iter().any(|ours| other.stores.iter().any(|theirs| ours.buffer() == theirs.buffer()))
    }

    /// The part of a run that lies in one store: its offset there, its offset within the run, and its length.
    fn clip(&self, store: usize, start: u64, len: u64) -> Option<(u64, u64, u64)> {
        let base = store as u64 * self.size;
        let (from, to) = (start.max(base), (start + len).min(base + self.size));
        (from < to).then(|| (from - base, from - start, to - from))
    }

    /// Copies runs of the host's words, each to its offset in the array. Offsets rise.
    pub async fn upload<'a, I>(&self, gpu: &mut Gpu, runs: impl Fn() -> I) -> Result<(), Trouble>
    where
        I: Iterator<Item = (u64, &'a [u32])>,
    {
        for (index, store) in self.stores.iter().enumerate() {
            let mut parts = runs().filter_map(|(start, words)| {
                let (offset, skipped, len) = self.clip(index, start, words.len() as u64)?;
                Some((offset, &words[skipped as usize..][..len as usize]))
            });
            gpu.upload(store, &mut parts).await?;
        }
        Ok(())
    }

    /// On a GPU that shares memory, copies runs of (start here, start in `into`, length). After a failure `into` is
    /// as it was.
    pub async fn read_runs(
        &self,
        gpu: &mut Gpu,
        runs: impl Iterator<Item = (u64, u64, u64)>,
        into: &mut [u32],
    ) -> Result<(), Trouble> {
        gpu.read_mapped(&self.stores, |mapped| {
            let mut total = 0;
            for (start, place, len) in runs {
                let parts = mapped
                    .iter()
                    .enumerate()
                    .filter_map(|(store, words)| Some((words, self.clip(store, start, len)?)));
                for (words, (offset, skipped, len)) in parts {
                    words.read(offset, &mut into[(place + skipped) as usize..][..len as usize]);
                }
                total += len;
            }
            total
        })
        .await
    }

    /// Fills `into` from `start`, with one chunk on its way while the one before is copied out.
    pub async fn download(
        &self,
        gpu: &mut Gpu,
        start: u64,
        chunk: u64,
        into: &mut [u32],
    ) -> Result<(), Trouble> {
        if gpu.shares_memory() {
            return self.read_runs(gpu, std::iter::once((start, 0, into.len() as u64)), into).await;
        }
        let (len, mut rest) = (into.len() as u64, into);
        let mut pending = None;
        let mut land = |words: &[u32]| {
            if let Some(part) = rest.split_off_mut(..words.len()) {
                part.copy_from_slice(words);
            }
        };
        for (index, store) in self.stores.iter().enumerate() {
            let Some((offset, _, len)) = self.clip(index, start, len) else { continue };
            for (words, number) in lengths(len, chunk).zip(0..) {
                if let Some(earlier) =
                    pending.replace(gpu.request(store, offset + number * chunk, words).await?)
                {
                    gpu.collect(earlier, &mut land).await?;
                }
            }
        }
        match pending {
            Some(last) => gpu.collect(last, &mut land).await,
            None => Ok(()),
        }
    }

    /// Copies the source side of a walk, in this array, to its target side in a store; or with `back`, from there.
    pub async fn exchange(
        &self,
        gpu: &mut Gpu,
        walk: Walk,
        packed: &Store,
        back: bool,
    ) -> Result<(), Trouble> {
        for (index, store) in self.stores.iter().enumerate() {
            let parts = walk.runs().filter_map(|(at, start, len)| {
                let (offset, skipped, len) = self.clip(index, start, len)?;
                Some(if back { (offset, at + skipped, len) } else { (at + skipped, offset, len) })
            });
            let mut parts = parts.peekable();
            if parts.peek().is_some() {
                let (from, to) = if back { (packed, store) } else { (store, packed) };
                gpu.copy(from, to, &mut parts).await?;
            }
        }
        Ok(())
    }
}

/// A program's buffers on the GPU, ready to run.
pub struct Loaded<'a> {
    work: &'a OnGpu,
    budget: u64,
    pub arrays: Vec<Segments>,
}

impl<'a> Loaded<'a> {
    /// Reserves the buffers that are not given.
    pub async fn new(
        gpu: &mut Gpu,
        work: &'a OnGpu,
        given: &[Option<Segments>],
        budget: u64,
    ) -> Result<Self, Trouble> {
        let (buffers, size) = (&work.program().buffers, gpu.binding_bytes() / 4);
        let given = |index: usize| given.get(index).cloned().flatten();
        let missing = buffers.iter().enumerate().filter(|&(index, _)| given(index).is_none());
        let needs: Vec<Need> = missing
            .flat_map(|(_, buffer)| {
                let starts = (0..).step_by(size as usize);
                lengths(buffer.words, size).zip(starts).map(|(words, start)| Need {
                    words,
                    start,
                    ..Need::whole(buffer)
                })
            })
            .collect();
        let mut stores = gpu.reserve(&needs, work.chunk, budget).await?.into_iter();
        let mut reserved = |words: u64| Segments {
            stores: stores.by_ref().take(words.div_ceil(size) as usize).collect(),
            size,
        };
        let arrays = buffers
            .iter()
            .enumerate()
            .map(|(index, it)| given(index).unwrap_or_else(|| reserved(it.words)))
            .collect();
        Ok(Self { work, budget, arrays })
    }

    /// Submits the program, without waiting for its end. `count` hears of the work, and says whether to go on.
    pub async fn run(&self, gpu: &mut Gpu, count: &dyn Fn(f64) -> bool) -> Result<(), Trouble> {
        let steps = match &self.work.placement {
            Placement::Whole(launch) => {
                let stores: Vec<Store> = self.arrays.iter().map(|array| array.stores[0].clone()).collect();
                return submit(gpu, launch, &stores, count).await;
            }
            Placement::Split(_, steps) => steps,
        };
        for tiled in steps {
            let (tiles, program) = (&tiled.tiles, &tiled.work.program);
            let needs: Vec<Need> = program.buffers.iter().map(Need::whole).collect();
            let stores = gpu.reserve(&needs, self.work.chunk, self.budget).await?;
            for tile in 0..tiles.count() {
                for (view, store) in tiles.inputs.iter().zip(&stores) {
                    self.arrays[view.buffer].exchange(gpu, tiles.walk(view, tile), store, false).await?;
                }
                submit(gpu, &tiled.work, &stores, count).await?;
                let walk = tiles.walk(&tiles.output, tile);
                self.arrays[tiles.output.buffer].exchange(gpu, walk, &stores[program.output], true).await?;
            }
        }
        Ok(())
    }
}

async fn submit(
    gpu: &mut Gpu,
    launch: &Launch,
    stores: &[Store],
    count: &dyn Fn(f64) -> bool,
) -> Result<(), Trouble> {
    let (work, mut reported) = (launch.program.work(), 0.0);
    gpu.run(launch, stores, &mut |fraction| {
        count(work * (fraction - std::mem::replace(&mut reported, fraction)))
    })
    .await
}
