//! A list with an item for each input of a job.

use std::ops::Deref;

use super::job::Job;
use crate::Result;

/// An item for A, and one for B if the job has it. Unlike a `Vec`, it costs a small job no allocation.
#[derive(Clone, Copy)]
pub struct PerInput<T> {
    items: [T; 2],
    len: usize,
}

impl<T: Copy> PerInput<T> {
    pub fn new(a: T, b: Option<T>) -> Self {
        Self { items: [a, b.unwrap_or(a)], len: 1 + usize::from(b.is_some()) }
    }

    /// From a caller's list, if that is as long as the job needs.
    pub fn of(job: &Job, items: &[T]) -> Result<Self> {
        job.check_input_count(items.len())?;
        Ok(Self::new(items[0], items.get(1).copied()))
    }

    #[inline]
    pub fn map<U: Copy>(self, mut each: impl FnMut(T) -> U) -> PerInput<U> {
        let a = each(self.items[0]);
        PerInput { items: [a, if self.len == 2 { each(self.items[1]) } else { a }], len: self.len }
    }
}

impl<T> Deref for PerInput<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}
