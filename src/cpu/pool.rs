//! Scratch that an engine keeps between jobs, since fresh pages cost as much as a transform.

use std::sync::Mutex;

use super::Words;
use crate::Result;
use crate::memory::AlignedWords;

/// The most words that stay allocated between jobs.
const KEPT_WORDS: usize = 64 << 20;

#[derive(Default)]
pub struct Pool {
    free: Mutex<Vec<AlignedWords>>,
}

/// Words of any value, which return to their pool.
pub struct Scratch<'a> {
    pool: &'a Pool,
    buffer: AlignedWords,
    len: usize,
}

impl Pool {
    pub fn take(&self, len: usize) -> Result<Scratch<'_>> {
        if len == 0 {
            return Ok(Scratch { pool: self, buffer: AlignedWords::default(), len });
        }
        let mut free = crate::lock(&self.free);
        let buffer = match free.iter().rposition(|buffer| (len..=len + len / 8).contains(&buffer.len())) {
            Some(place) => free.swap_remove(place),
            None => {
                // The work has changed. What it no longer uses must not count against its memory.
                free.clear();
                drop(free);
                AlignedWords::zeroed(len)?
            }
        };
        Ok(Scratch { pool: self, buffer, len })
    }
}

impl Scratch<'_> {
    pub fn words(&mut self) -> Words<'_> {
        Words::new(&mut self.buffer[..self.len])
    }
}

impl Drop for Scratch<'_> {
    fn drop(&mut self) {
        if self.len > 0 {
            let mut free = crate::lock(&self.pool.free);
            if free.iter().map(|buffer| buffer.len()).sum::<usize>() + self.len <= KEPT_WORDS {
                free.push(std::mem::take(&mut self.buffer));
            }
        }
    }
}
