//! Packed bits: the stages within a word, and unpacking.

use std::array::from_fn;

use super::keys::EntryBits;
use super::step::{StepRun, TASK};
use super::words::{Words, WordsMut};
use crate::plan::packing::WORD_BITS;

const BITS: usize = WORD_BITS as usize;

/// For each stage, the bits whose place in the word lacks that stage's bit.
const LOWER_HALVES: [u32; 5] = [0x5555_5555, 0x3333_3333, 0x0f0f_0f0f, 0x00ff_00ff, 0x0000_ffff];

/// The words that go through the vector units together.
const LANES: usize = 64;

/// The eight entries that each byte stands for. Copying from a table is faster than testing bits, which the compiler
/// vectorises across words, with a scattered store for each entry.
type SignsOfBytes<T> = [[T; 8]; 256];

impl StepRun<'_> {
    /// As [`Middle::WithinWords`](crate::plan::program::Middle::WithinWords).
    pub(super) fn within_words(&self, words: WordsMut, stages: u32, reversed: bool) {
        let masks: [u32; 5] = from_fn(|stage| if stage < stages as usize { LOWER_HALVES[stage] } else { 0 });
        self.instructions.vectorize(
            #[inline(always)]
            || match reversed {
                false => each_stage(
                    words,
                    #[inline(always)]
                    |word, stage| (word & masks[stage]) << (1 << stage),
                ),
                true => each_stage(
                    words,
                    #[inline(always)]
                    |word, stage| (word >> (1 << stage)) & masks[stage],
                ),
            },
        );
    }

    pub(super) fn signs(&self) {
        match self.width {
            1 => self.signs_in::<u32>(),
            _ => self.signs_in::<u64>(),
        }
    }

    fn signs_in<T: EntryBits>(&self) {
        let (target, source) = (self.target.whole(), self.sources[0].whole());
        let signs = [1, self.domain.minus_one()].map(|sign| T::of(self.domain.stored(sign) as u64));
        let table: SignsOfBytes<T> = from_fn(|byte| from_fn(|bit| signs[byte >> bit & 1]));
        let part = TASK / BITS;
        let unpack_part = |index: usize| {
            let words = source.slice(index * part, part.min(source.len() - index * part));
            let entries = target.from(index * TASK * T::WIDTH);
            self.instructions.vectorize(
                #[inline(always)]
                || unpack(entries, words, &table),
            );
        };
        // SAFETY: each task writes the entries of its own words, and the source is in another buffer.
        unsafe { self.for_each(source.len().div_ceil(part), TASK, &unpack_part) }
    }
}

/// `addend` gives what a stage adds to a word.
#[inline(always)]
fn each_stage(mut words: WordsMut, addend: impl Fn(u32, usize) -> u32) {
    let transformed =
        |word: u32| (0..LOWER_HALVES.len()).fold(word, |word, stage| word ^ addend(word, stage));
    while words.len() >= LANES {
        let part = words.take(LANES);
        let mut held: [u32; LANES] = part.read(0);
        for word in &mut held {
            *word = transformed(*word);
        }
        part.write(0, held);
    }
    (0..words.len()).for_each(|at| words.write(at, transformed(words.read(at))));
}

#[inline(always)]
fn unpack<T: EntryBits>(mut entries: WordsMut, words: Words, table: &SignsOfBytes<T>) {
    for at in 0..words.len() {
        let unpacked = entries.take(BITS * T::WIDTH);
        for (place, byte) in words.read::<u32>(at).to_le_bytes().into_iter().enumerate() {
            unpacked.write(place * 8 * T::WIDTH, table[usize::from(byte)]);
        }
    }
}
