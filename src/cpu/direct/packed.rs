//! One worker's packed blocks, and the arithmetic on them.

use super::coding::Coding;
use crate::cpu::kernels::{DirectKernels, TILE};
use crate::cpu::words::{Words, WordsMut};
use crate::memory::LINE_WORDS;
use crate::plan::cpu::DirectLayout;

/// The vectors in a leaf. Three leaves fit the first-level cache.
const LEAF: usize = 128;

/// A packed block, or an aligned part of one.
#[derive(Clone, Copy)]
pub struct Packed<'a> {
    pub words: WordsMut<'a>,
    /// Bit k is clear if leaf k holds only the zero, in every lane.
    occupied: u64,
}

pub struct Packer<'a> {
    kernels: &'a dyn DirectKernels,
    /// The entries in a block.
    len: usize,
    /// Whether products with the zero may be left out.
    skips_zeros: bool,
    rooms: [WordsMut<'a>; 3],
    rows: WordsMut<'a>,
    /// Room for one block of entries.
    pub spare: WordsMut<'a>,
}

impl<'a> Packer<'a> {
    pub fn new(
        kernels: &'a dyn DirectKernels,
        layout: &DirectLayout,
        skips_zeros: bool,
        mut space: WordsMut<'a>,
    ) -> Self {
        let len = 1 << layout.block_bits;
        // Packing goes by whole squares, even where a block is shorter.
        let used = kernels.lanes().max(len) * kernels.vector_words();
        let rooms = [(); 3].map(|()| space.take(layout.packed_words as usize).slice(0, used));
        Self { kernels, len, skips_zeros, rooms, rows: space.take(layout.row_words as usize), spare: space }
    }

    fn pitch(&self, coding: &Coding) -> usize {
        self.kernels.lanes().max(self.len) * coding.lane.width() as usize + LINE_WORDS
    }

    fn row(&self, coding: &Coding, lane: usize) -> WordsMut<'a> {
        self.rows.slice(lane * self.pitch(coding), self.len * coding.lane.width() as usize)
    }

    fn block_in(&self, room: usize, occupied: u64) -> Packed<'a> {
        Packed { words: self.rooms[room].slice(0, self.len * self.kernels.vector_words()), occupied }
    }

    /// Empty sums, in one of the three rooms.
    pub fn cleared(&self, room: usize) -> Packed<'a> {
        self.kernels.clear(self.rooms[room]);
        self.block_in(room, u64::MAX)
    }

    /// Packs the block of entries that each lane is given. A lane without one holds the zero.
    pub fn pack<'e>(
        &self,
        room: usize,
        coding: &Coding,
        block_of: impl Fn(usize) -> Option<Words<'e>>,
    ) -> Packed<'a> {
        let (width, zero) = (coding.lane.width() as usize, bytemuck::cast::<u128, [u32; 4]>(coding.zero));
        let mut occupied = if self.skips_zeros && self.len > LEAF { 0 } else { u64::MAX };
        for lane in 0..self.kernels.lanes() {
            let row = self.row(coding, lane);
            let Some(entries) = block_of(lane) else {
                row.copy_strided(Words::of(&zero), (1, 0), self.len, width);
                continue;
            };
            coding.encode(row, entries);
            for leaf in 0..self.len / LEAF {
                let words = row.slice(leaf * LEAF * width, LEAF * width).read_only();
                if occupied >> leaf & 1 == 0 && !holds_only(words, &zero[..width]) {
                    occupied |= 1 << leaf;
                }
            }
        }
        self.kernels.pack(self.rooms[room], self.rows.read_only(), self.pitch(coding));
        self.block_in(room, occupied)
    }

    /// Unpacks one of the rooms, for [`decode`](Self::decode).
    pub fn unpack(&self, room: usize, coding: &Coding) {
        self.kernels.unpack(self.rows, self.pitch(coding), self.rooms[room].read_only());
    }

    /// Gives the entries of one lane of the room that was last unpacked.
    pub fn decode(&self, coding: &Coding, lane: usize, entries: WordsMut) {
        coding.decode(entries, self.row(coding, lane).read_only());
    }

    /// Adds the subset convolution of two blocks to the sums. By the top bit, that is three of half the size.
    pub fn multiply(&self, sums: Packed, first: Packed, second: Packed) {
        if first.occupied == 0 || second.occupied == 0 {
            return;
        }
        if sums.words.len() <= LEAF * self.kernels.vector_words() {
            return self.kernels.multiply(sums.words, first.words.read_only(), second.words.read_only());
        }
        let [sums, first, second] = [sums, first, second].map(|block| self.halves(block));
        self.multiply(sums[0], first[0], second[0]);
        self.multiply(sums[1], first[0], second[1]);
        self.multiply(sums[1], first[1], second[0]);
    }

    /// The [recurrence](crate::plan::program::Kernel::Recurrence). Once the lower half is solved, all that the upper half
    /// needs of it is one plain product.
    pub fn solve(&self, values: Packed, weights: Packed, known: Packed) {
        if values.words.len() <= TILE * self.kernels.vector_words() {
            return self.kernels.solve(values.words, weights.words.read_only(), known.words.read_only());
        }
        let [values, weights, known] = [values, weights, known].map(|block| self.halves(block));
        self.solve(values[0], weights[0], known[0]);
        // A value is the zero wherever its weight is.
        self.multiply(values[1], known[1], Packed { occupied: weights[0].occupied, ..values[0] });
        self.solve(values[1], weights[1], known[0]);
    }

    fn halves<'p>(&self, Packed { words, occupied }: Packed<'p>) -> [Packed<'p>; 2] {
        let half = words.len() / 2;
        // A vector's words are a power of two, and a division here would be slow.
        let leaves = half >> (LEAF * self.kernels.vector_words()).trailing_zeros();
        let [low, high] =
            if leaves == 0 { [occupied; 2] } else { [occupied & ((1 << leaves) - 1), occupied >> leaves] };
        [
            Packed { words: words.slice(0, half), occupied: low },
            Packed { words: words.from(half), occupied: high },
        ]
    }
}

/// Whether some words hold one entry over and over. It soon stops if they don't.
pub fn holds_only(mut words: Words, entry: &[u32]) -> bool {
    let last = entry.len() - 1;
    let line: [u32; LINE_WORDS] = std::array::from_fn(|word| entry[word & last]);
    while words.len() >= LINE_WORDS {
        let found: [u32; LINE_WORDS] = words.take(LINE_WORDS).read(0);
        if found.iter().zip(line).fold(0, |differences, (found, wanted)| differences | (found ^ wanted)) != 0
        {
            return false;
        }
    }
    (0..words.len()).all(|word| words.read::<u32>(word) == line[word])
}
