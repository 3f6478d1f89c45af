//! Selects the entries of the greatest magnitude, and merges lists of them.

use super::keys::{EntryBits, MagnitudeKey};
use super::step::{StepRun, TASK};
use super::words::{Words, WordsMut};
use crate::algebra::NumberType;
use crate::plan::top::{self, MERGED_LISTS, index_of, stored_index};
use crate::plan::view::{MID, point_of};

const RECORD: usize = top::RECORD as usize;

/// The entries that are compared with a threshold together.
const BLOCK: usize = 32;

impl StepRun<'_> {
    pub(super) fn select(&self, number: NumberType) {
        match self.width {
            1 => self.select_in::<u32>(number),
            _ => self.select_in::<u64>(number),
        }
    }

    pub(super) fn merge(&self, number: NumberType, list_len: usize, span: u64) {
        self.for_each_line(&|records, lists| match number.width() {
            1 => merge::<u32>(records, lists, number, list_len, span),
            _ => merge::<u64>(records, lists, number, list_len, span),
        });
    }

    fn select_in<T: EntryBits>(&self, number: NumberType) {
        let (instructions, key) = (self.instructions, MagnitudeKey::<T>::new(number));
        self.for_each_line(&|records, entries| {
            let best = Candidates::new(records, RECORD * T::WIDTH);
            instructions.vectorize(
                #[inline(always)]
                || find_greatest(entries, key, best),
            );
            best.sort();
            for place in 0..best.len {
                let index = best.get(place).index();
                write_record::<T>(records, place, number, index as u64, entries.read(index * T::WIDTH));
            }
        });
    }

    /// Each task gets one line of the target, and the same of the source.
    fn for_each_line(&self, task: &(dyn Fn(WordsMut, Words) + Sync)) {
        let (target, source) = (self.target.view, self.sources[0].view);
        let [given, taken] = [target, source].map(|view| view.shape[MID] as usize * self.width);
        let mut lines = target.shape;
        lines[MID] = 1;
        let one_line = |line: usize| {
            let point = point_of(line as u64, lines);
            task(
                self.target.at(target.at(point)).slice(0, given),
                self.sources[0].at(source.at(point)).slice(0, taken),
            );
        };
        // SAFETY: each task writes a line of its own, and a task that is `Sync` has no words but those that it is given.
        unsafe { self.for_each(lines.iter().product::<u64>() as usize, taken.min(TASK), &one_line) }
    }
}

/// An entry's magnitude above the complement of its index, so that the better of two candidates is the greater number.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Candidate(u128);

impl Candidate {
    /// It is worse than any entry.
    const NONE: Self = Self(0);

    fn new(magnitude: u64, index: usize) -> Self {
        Self(u128::from(magnitude) << 32 | u128::from(!(index as u32)))
    }

    fn index(self) -> usize {
        !(self.0 as u32) as usize
    }

    /// The least magnitude with which a later entry may be better.
    fn to_beat(self) -> u128 {
        (self.0 >> 32) + u128::from(self != Self::NONE)
    }
}

/// The best entries so far, as a heap with the worst at its root. It lies in the words of the records that it will
/// become, so a selection allocates nothing.
#[derive(Clone, Copy)]
struct Candidates<'a> {
    words: WordsMut<'a>,
    /// The words in a record, of which a candidate takes three.
    pitch: usize,
    len: usize,
}

impl<'a> Candidates<'a> {
    fn new(words: WordsMut<'a>, pitch: usize) -> Self {
        let heap = Self { words, pitch, len: words.len() / pitch };
        (0..heap.len).for_each(|place| heap.set(place, Candidate::NONE));
        heap
    }

    #[inline]
    fn get(self, place: usize) -> Candidate {
        let at = place * self.pitch;
        Candidate(u128::from(self.words.read::<u64>(at + 1)) << 32 | u128::from(self.words.read::<u32>(at)))
    }

    #[inline]
    fn set(self, place: usize, Candidate(bits): Candidate) {
        self.words.write(place * self.pitch, bits as u32);
        self.words.write(place * self.pitch + 1, (bits >> 32) as u64);
    }

    fn replace_worst(self, candidate: Candidate) {
        let mut place = 0;
        while 2 * place + 1 < self.len {
            let (left, right) = (2 * place + 1, (2 * place + 2).min(self.len - 1));
            let worse = if self.get(right) < self.get(left) { right } else { left };
            if self.get(worse) >= candidate {
                break;
            }
            self.set(place, self.get(worse));
            place = worse;
        }
        self.set(place, candidate);
    }

    /// Puts the best first.
    fn sort(self) {
        for len in (1..self.len).rev() {
            let (worst, last) = (self.get(0), self.get(len));
            Self { len, ..self }.replace_worst(last);
            self.set(len, worst);
        }
    }
}

/// Cut into as many parts as there are candidates, a line has that many entries that are at least as great as the least of
/// the parts' greatest. So only blocks that reach this threshold are looked at entry by entry.
#[inline(always)]
fn find_greatest<T: EntryBits>(entries: Words, key: MagnitudeKey<T>, best: Candidates) {
    let len = entries.len() / T::WIDTH;
    let part_len = len / best.len / BLOCK * BLOCK;
    let (mut threshold, mut greatest) = (0, u128::MAX);
    if part_len > 0 {
        (threshold, greatest) = (u128::MAX, 0);
        for part in 0..best.len {
            let end = if part + 1 == best.len { len } else { (part + 1) * part_len };
            let of_part = u128::from(
                greatest_in(entries.slice(0, end * T::WIDTH).from(part * part_len * T::WIDTH), key).into(),
            );
            (threshold, greatest) = (threshold.min(of_part), greatest.max(of_part));
        }
    }
    for first in (0..len).step_by(BLOCK) {
        if threshold > greatest.min((!T::ZERO).into().into()) {
            return;
        }
        let mut reaching = reaching(entries.from(first * T::WIDTH), key, T::of(threshold as u64));
        while reaching != 0 {
            let index = first + reaching.trailing_zeros() as usize;
            reaching &= reaching - 1;
            let candidate = Candidate::new(key.of(entries.read(index * T::WIDTH)).into(), index);
            if candidate > best.get(0) {
                best.replace_worst(candidate);
                threshold = threshold.max(best.get(0).to_beat());
            }
        }
    }
}

#[inline(always)]
fn greatest_in<T: EntryBits>(mut entries: Words, key: MagnitudeKey<T>) -> T {
    let mut lanes = [T::ZERO; BLOCK];
    while entries.len() >= BLOCK * T::WIDTH {
        let block: [T; BLOCK] = entries.take(BLOCK * T::WIDTH).read(0);
        for lane in 0..BLOCK {
            lanes[lane] = lanes[lane].max(key.of(block[lane]));
        }
    }
    let rest = (0..entries.len()).step_by(T::WIDTH).map(|at| key.of(entries.read(at)));
    rest.fold(lanes.into_iter().fold(T::ZERO, T::max), T::max)
}

/// A bit for each entry of the first block whose magnitude is at least the threshold.
#[inline(always)]
fn reaching<T: EntryBits>(entries: Words, key: MagnitudeKey<T>, threshold: T) -> u32 {
    if entries.len() < BLOCK * T::WIDTH {
        return (1 << (entries.len() / T::WIDTH)) - 1;
    }
    let (block, mut bits): ([T; BLOCK], u32) = (entries.read(0), 0);
    for (lane, &entry) in block.iter().enumerate() {
        bits |= u32::from(key.of(entry) >= threshold) << lane;
    }
    bits
}

fn write_record<T: EntryBits>(records: WordsMut, place: usize, number: NumberType, index: u64, value: T) {
    let [high, low] = stored_index(number, index).map(T::of);
    records.write(place * RECORD * T::WIDTH, [high, low, value]);
}

/// Takes the best of the lists' first records, again and again. Among equals the earliest list has the lowest index.
fn merge<T: EntryBits>(records: WordsMut, lists: Words, number: NumberType, list_len: usize, span: u64) {
    let (key, pitch) = (MagnitudeKey::<T>::new(number), RECORD * T::WIDTH);
    let mut rest = lists;
    let mut lists = [(); MERGED_LISTS as usize].map(|()| rest.take(rest.len().min(list_len * pitch)));
    for place in 0..records.len() / pitch {
        let open = (0..lists.len()).rev().filter(|&list| lists[list].len() > 0);
        let best = open.max_by_key(|&list| key.of(lists[list].read::<[T; RECORD]>(0)[2]));
        let best = best.expect("the lists have as many records as the target, or more");
        let [high, low, value]: [T; RECORD] = lists[best].take(pitch).read(0);
        let index = best as u64 * span + index_of(number, [high.into(), low.into()]);
        write_record(records, place, number, index, value);
    }
}
