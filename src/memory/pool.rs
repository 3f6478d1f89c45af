//! Scratch that is kept between calls, since fresh pages cost as much as a transform.
//!
//! A call takes all of its scratch at once, so that it is large enough for huge pages, and cuts it up as it goes.

use std::sync::Mutex;

use super::allocate::{AlignedWords, LINE_WORDS};
use crate::Result;

/// Room to start each copy of an input or an output on a cache line: a call's three, and those of tiles within
/// tiles. Plans count every other part in whole lines.
const SLACK: usize = 12 * LINE_WORDS;

/// A buffer of up to this many words serves any smaller need.
const SMALL: usize = 1 << 15;

pub struct Pool {
    free: Mutex<Vec<AlignedWords>>,
    /// In words. `None` for the pool of a single job.
    most_kept: Option<usize>,
}

/// Words of any value, which return to their pool.
pub struct Scratch<'a> {
    pool: &'a Pool,
    buffer: AlignedWords,
}

/// The part of some scratch that is not in use yet.
#[derive(Default)]
pub struct Spare<'a>(&'a mut [u32]);

impl Pool {
    /// A pool for jobs of all kinds, which keeps up to this many words between calls.
    pub fn shared(most_kept: usize) -> Self {
        Self { free: Mutex::default(), most_kept: Some(most_kept) }
    }

    /// A pool that keeps all that it is given, and uses any buffer again that is large enough.
    pub fn for_one_job() -> Self {
        Self { free: Mutex::default(), most_kept: None }
    }

    /// The bytes that the next call would use again or free.
    pub fn kept_bytes(&self) -> u64 {
        crate::lock(&self.free).iter().map(|buffer| 4 * buffer.len() as u64).sum()
    }

    pub fn take(&self, words: u64) -> Result<Scratch<'_>> {
        self.take_or(words, AlignedWords::zeroed)
    }

    /// For a plan that counts the padding.
    pub fn take_in_huge_pages(&self, words: u64) -> Result<Scratch<'_>> {
        self.take_or(words, AlignedWords::in_huge_pages)
    }

    fn take_or(&self, words: u64, allocate: fn(usize) -> Result<AlignedWords>) -> Result<Scratch<'_>> {
        if words == 0 {
            return Ok(Scratch { pool: self, buffer: AlignedWords::default() });
        }
        let len = usize::try_from(words).unwrap_or(usize::MAX).saturating_add(SLACK);
        let suitable = len..=self.most_kept.map_or(usize::MAX, |_| len.saturating_add(len / 8).max(SMALL));
        let mut free = crate::lock(&self.free);
        let buffer = match free.iter().rposition(|buffer| suitable.contains(&buffer.len())) {
            Some(place) => free.swap_remove(place),
            None => {
                // The work has changed. What it no longer uses must not count against its memory.
                free.clear();
                drop(free);
                allocate(len)?
            }
        };
        Ok(Scratch { pool: self, buffer })
    }
}

impl Scratch<'_> {
    pub fn spare(&mut self) -> Spare<'_> {
        Spare(&mut self.buffer)
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        if !self.buffer.is_empty() {
            let mut free = crate::lock(&self.pool.free);
            let kept = free.iter().map(|buffer| buffer.len()).sum::<usize>();
            if self.pool.most_kept.is_none_or(|most| kept + self.buffer.len() <= most) {
                free.push(std::mem::take(&mut self.buffer));
            }
        }
    }
}

impl<'a> Spare<'a> {
    /// Cuts off some words. The rest starts on a cache line again.
    pub fn take(&mut self, words: u64) -> &'a mut [u32] {
        let len = words as usize;
        let lines = self.0.split_off_mut(..len.next_multiple_of(LINE_WORDS));
        &mut lines.expect("a plan counts all the scratch that its run takes")[..len]
    }

    /// The same words, for work that gives them back.
    pub fn reborrow(&mut self) -> Spare<'_> {
        Spare(self.0)
    }

    pub fn into_rest(self) -> &'a mut [u32] {
        self.0
    }
}
