//! Several stages of one butterfly in registers.

use super::Lines;
use crate::cpu::lanes::{Lanes, unrolled};
use crate::cpu::words::WordsMut;
use crate::memory::LINE_WORDS;
use crate::plan::program::Butterfly;

#[derive(Clone, Copy)]
pub struct StageArgs<'a> {
    pub butterfly: Butterfly,
    pub backward: bool,
    /// Whether the entries may be any words.
    pub reduce: bool,
    /// Whether these are the last stages of their leg, after which entries must be reduced.
    pub last: bool,
    /// For an NTT, this direction's twiddles. For matrices, their entries. For Gray's order, 1 and -1 in turn.
    pub twiddles: &'a [u32],
    /// The number of the first block in its array, and the mask that gives a block's number within the leg.
    pub first_block: usize,
    pub block_mask: usize,
    /// The number of the leg's first block, which is 0 unless the leg is negacyclic.
    pub first_in_leg: usize,
    /// Whether the stages within vectors ask for the words that lie [`NEXT_BLOCK`] further on.
    pub prefetches_next_block: bool,
}

impl StageArgs<'_> {
    /// The number within its leg of one of the blocks at hand.
    #[inline]
    pub fn number_of(&self, block: usize) -> usize {
        ((self.first_block + block) & self.block_mask) | self.first_in_leg
    }

    /// The matrix of the stage that lies `depth` below the highest one at hand.
    #[inline(always)]
    fn matrix<L: Lanes>(&self, ring: L, depth: usize) -> [L::Vector; 4] {
        let entries =
            &self.twiddles[4 * L::WIDTH * (self.block_mask.count_ones() as usize + depth)..][..4 * L::WIDTH];
        [
            ring.repeat(entries, 0, 1),
            ring.repeat(entries, 1, 1),
            ring.repeat(entries, 2, 1),
            ring.repeat(entries, 3, 1),
        ]
    }
}

/// Rows this many words apart are not in the second-level cache, so the words this far ahead are asked for early.
/// That pays only where a vector is a whole cache line.
const FAR: usize = 1 << 14;
const AHEAD: usize = 256;

/// The stages within vectors work in the first-level cache, and leave memory idle. So in a large array they fetch the
/// block that comes next, which is about this many words ahead.
const NEXT_BLOCK: usize = 1 << 18;

// A butterfly as a const parameter.
const XOR: u8 = 0;
const OR: u8 = 1;
const AND: u8 = 2;
const NTT: u8 = 3;
const MATRIX: u8 = 4;
const GRAY: u8 = 5;

/// Calls a kernel with the butterfly and the direction as its last const parameters. `and` takes the one given.
///
/// Each case is a function of its own. Together in an unoptimised build, they would overflow a thread's stack.
macro_rules! specialised {
    ($stages:expr, $and:ident, $kernel:ident::<$lanes:ident $(, $first:literal)?>($ring:ident $(, $arg:ident)*)) => {{
        macro_rules! case {
            ($kind:ident, $backward:literal) => {
                $ring.enable(#[inline(always)] move || $kernel::<$lanes $(, $first)?, $kind, $backward>($ring $(, $arg)*))
            };
        }
        match ($stages.butterfly, $stages.backward) {
            (Butterfly::Or, false) => case!(OR, false),
            (Butterfly::And, false) => case!($and, false),
            _ if const { !$lanes::SUBTRACTS } => unreachable!("no job in a semiring subtracts"),
            (Butterfly::Xor, _) => case!(XOR, false),
            (Butterfly::Gray, _) => case!(GRAY, false),
            (Butterfly::Or, true) => case!(OR, true),
            (Butterfly::And, true) => case!($and, true),
            (Butterfly::Matrix, _) if const { !$lanes::HAS_MATRIX_STAGES } => unreachable!("no plan has these in such a ring"),
            (Butterfly::Matrix, _) => case!(MATRIX, false),
            (Butterfly::Ntt, _) if const { !$lanes::HAS_NTT } => unreachable!("an NTT gets lanes that have one"),
            (Butterfly::Ntt, false) => case!(NTT, false),
            (Butterfly::Ntt, true) => case!(NTT, true),
        }
    }};
}

#[inline(always)]
fn butterfly<L: Lanes, const KIND: u8, const BACKWARD: bool>(
    ring: L,
    (x, y): (L::Vector, L::Vector),
    turn: impl Fn(L::Vector) -> L::Vector,
) -> (L::Vector, L::Vector) {
    match const { KIND } {
        XOR | GRAY => (ring.add(x, y), ring.sub(x, y)),
        OR => (x, if const { BACKWARD } { ring.sub(y, x) } else { ring.add(y, x) }),
        AND => (if const { BACKWARD } { ring.sub(x, y) } else { ring.add(x, y) }, y),
        _ => ring.ntt::<BACKWARD>(x, y, turn),
    }
}

/// With a closure at each of their calls, these two would be compiled once for each.
#[inline(always)]
fn by_twiddle<L: Lanes, const KIND: u8, const BACKWARD: bool>(
    ring: L,
    pair: (L::Vector, L::Vector),
    twiddle: L::Twiddle,
) -> (L::Vector, L::Vector) {
    butterfly::<L, KIND, BACKWARD>(
        ring,
        pair,
        #[inline(always)]
        |y| ring.turn(y, twiddle),
    )
}

/// Lanes take the `2^depth` twiddles of a block in turn.
#[inline(always)]
fn by_table<L: Lanes, const KIND: u8, const BACKWARD: bool>(
    ring: L,
    pair: (L::Vector, L::Vector),
    twiddles: &[u32],
    block: usize,
    depth: usize,
) -> (L::Vector, L::Vector) {
    butterfly::<L, KIND, BACKWARD>(
        ring,
        pair,
        #[inline(always)]
        |y| ring.turn_lanes(y, ring.by_depth(twiddles, block << depth, depth)),
    )
}

#[inline(always)]
fn by_matrix<L: Lanes>(
    ring: L,
    (x, y): (L::Vector, L::Vector),
    matrix: &[L::Vector; 4],
) -> (L::Vector, L::Vector) {
    let [a, b, c, d] = *matrix;
    (ring.add(ring.mul(x, a), ring.mul(y, b)), ring.add(ring.mul(x, c), ring.mul(y, d)))
}

/// One forward stage of `or` or `and` on eight vectors, for lanes with a slow sum. The two of a pair are `half` apart.
#[inline(always)]
fn four_sums<L: Lanes, const KIND: u8>(ring: L, held: &mut [L::Vector], half: usize) {
    let [a, b, c, d] = [0, 1 / half * half + 1, 2 / half * half + 2, 3 / half * half + 3];
    let lows = [held[a], held[b], held[c], held[d]];
    let sums = ring.add_four(lows, [held[a + half], held[b + half], held[c + half], held[d + half]]);
    let past = if KIND == OR { half } else { 0 };
    [held[a + past], held[b + past], held[c + past], held[d + past]] = sums;
}

/// The one, two or three stages of lines of 2, 4 or 8 entries.
#[inline(always)]
pub fn across_vectors<L: Lanes>(ring: L, lines: Lines, stages: StageArgs) {
    match lines.len {
        2 => specialised!(stages, OR, radix::<L, 2>(ring, lines, stages)),
        4 => specialised!(stages, OR, radix::<L, 4>(ring, lines, stages)),
        _ => specialised!(stages, OR, radix::<L, 8>(ring, lines, stages)),
    }
}

#[inline(always)]
fn radix<L: Lanes, const R: usize, const KIND: u8, const BACKWARD: bool>(
    ring: L,
    lines: Lines,
    stages: StageArgs,
) {
    let (pitch, words) = (lines.stride * L::WIDTH, lines.columns * L::WIDTH);
    // `and` is `or` with the rows in reverse, which saves compiling it.
    let flip = if KIND == OR && stages.butterfly == Butterfly::And { R - 1 } else { 0 };
    let mut places = [0; R];
    unrolled!(row < R => places[row] = (row ^ flip) * pitch);
    let mut matrices = [[ring.splat(0); 4]; 3];
    unrolled!(depth < R.ilog2() as usize => if const { KIND == MATRIX } { matrices[depth] = stages.matrix(ring, depth) });
    for block in 0..lines.blocks {
        // A heap: the stage at depth d has the twiddles from 2^d.
        let mut twiddles = [ring.twiddle(&[0; 4], 0); R];
        if const { KIND == NTT } {
            let number = stages.number_of(block);
            unrolled!(node in [1, 2, 3, 4, 5, 6, 7] {
                if const { node < R } {
                    let depth = node.ilog2();
                    twiddles[node] = ring.twiddle(stages.twiddles, (number << depth) + node - (1 << depth));
                }
            });
        }
        let reversal = if const { KIND == GRAY } { stages.number_of(block) % 2 * (R - 1) } else { 0 };
        let block = lines.words.slice(block * R * pitch, (R - 1) * pitch + words);
        for at in (0..words / L::WORDS).map(|vector| vector * L::WORDS) {
            let column = block.slice(at, (R - 1) * pitch + L::WORDS);
            let mut held = [ring.splat(0); R];
            unrolled!(row < R => held[row] = ring.load(column, places[row]));
            if const { L::WORDS == LINE_WORDS } && pitch >= FAR {
                unrolled!(row < R => column.prefetch(row * pitch + AHEAD));
            }
            if stages.reduce {
                ring.reduce(&mut held);
            }
            unrolled!(stage in [0, 1, 2] {
                let count = R.ilog2() as usize;
                if const { L::HAS_SLOW_SUM && R == 8 } {
                    four_sums::<L, KIND>(ring, &mut held, 4 >> stage);
                }
                unrolled!(pair in [0, 1, 2, 3] {
                    if const { stage < R.ilog2() as usize && pair < R / 2 && !(L::HAS_SLOW_SUM && R == 8) } {
                        let depth = if BACKWARD { count - 1 - stage } else { stage };
                        let half = R >> (depth + 1);
                        let (x, twiddle) = (pair / half * half + pair, twiddles[(1 << depth) + pair / half]);
                        (held[x], held[x + half]) = if const { KIND == MATRIX } {
                            by_matrix(ring, (held[x], held[x + half]), &matrices[depth])
                        } else {
                            by_twiddle::<L, KIND, BACKWARD>(ring, (held[x], held[x + half]), twiddle)
                        };
                    }
                });
            });
            if const { KIND == NTT } && stages.last {
                unrolled!(row < R => held[row] = ring.settle(held[row]));
            }
            if const { KIND == GRAY } {
                // Each row takes the result at its Gray code. In an odd block the rows go in reverse.
                unrolled!(row < R => ring.store(column, (row ^ reversal) * pitch, held[row ^ (row >> 1)]));
            } else {
                unrolled!(row < R => ring.store(column, places[row], held[row]));
            }
        }
    }
}

/// The stages on these `bits` of the index within each eight vectors. For an NTT they are within each two, which are
/// then a block.
#[inline(always)]
pub fn within_vectors<L: Lanes>(ring: L, words: WordsMut, bits: u32, stages: StageArgs) {
    if const { L::LANES == 1 } {
        unreachable!("a stage on single entries is across vectors");
    }
    specialised!(stages, AND, shuffled::<L>(ring, words, bits, stages));
}

/// A pair is one long chain of dependent steps, so several go side by side.
#[inline(always)]
fn shuffled<L: Lanes, const KIND: u8, const BACKWARD: bool>(
    ring: L,
    words: WordsMut,
    bits: u32,
    stages: StageArgs,
) {
    const PAIRS: usize = 4;
    let (top, group) = (L::LANES.ilog2() as usize, 2 * PAIRS * L::WORDS);
    // There is one for each bit of the index within a group.
    let mut matrices = [[ring.splat(0); 4]; 7];
    if const { KIND == MATRIX } {
        for bit in bits.trailing_zeros()..=bits.ilog2() {
            matrices[bit as usize] = stages.matrix(ring, (bits.ilog2() - bit) as usize);
        }
    }
    for first in (0..words.len()).step_by(group) {
        let own = words.slice(first, group.min(words.len() - first));
        let mut padded;
        let mut whole = own;
        if own.len() < group {
            padded = [0; 2 * PAIRS * 16];
            whole = WordsMut::new(&mut padded);
            whole.copy_from(own);
        }
        let whole = whole.slice(0, group);
        let mut held = [ring.splat(0); 2 * PAIRS];
        unrolled!(index < 2 * PAIRS => held[index] = ring.load(whole, index * L::WORDS));
        if stages.prefetches_next_block {
            unrolled!(line < 2 * PAIRS * L::WORDS / LINE_WORDS => whole.prefetch(NEXT_BLOCK + line * LINE_WORDS));
        }
        if stages.reduce {
            ring.reduce(&mut held);
        }
        // These stages commute with the others.
        unrolled!(bit in [1, 2] {
            if const { L::HAS_SLOW_SUM } && bits >> (top + bit) & 1 == 1 {
                four_sums::<L, KIND>(ring, &mut held, 1 << bit);
            } else if const { KIND != NTT && KIND != GRAY && !L::HAS_SLOW_SUM } && bits >> (top + bit) & 1 == 1 {
                unrolled!(x < 2 * PAIRS => if const { x >> bit & 1 == 0 } {
                    let both = (held[x], held[x | 1 << bit]);
                    (held[x], held[x | 1 << bit]) = if const { KIND == MATRIX } {
                        by_matrix(ring, both, &matrices[top + bit])
                    } else {
                        by_table::<L, KIND, BACKWARD>(ring, both, &[], 0, 0)
                    };
                });
            }
        });
        unrolled!(round in [0, 1, 2, 3, 4] {
            if const { round <= L::LANES.ilog2() as usize } {
                let depth = if BACKWARD { top - round } else { round };
                let wanted = bits >> (top - depth) & 1 == 1;
                unrolled!(pair in [0, 1, 2, 3] {
                    if const { BACKWARD } {
                        (held[2 * pair], held[2 * pair + 1]) = ring.retreat(depth, held[2 * pair], held[2 * pair + 1]);
                    }
                });
                if const { L::HAS_SLOW_SUM } && wanted {
                    four_sums::<L, KIND>(ring, &mut held, 1);
                } else if const { !L::HAS_SLOW_SUM } && wanted {
                    unrolled!(pair in [0, 1, 2, 3] {
                        let number = stages.number_of(first / (2 * L::WORDS) + pair);
                        let both = (held[2 * pair], held[2 * pair + 1]);
                        (held[2 * pair], held[2 * pair + 1]) = if const { KIND == MATRIX } {
                            by_matrix(ring, both, &matrices[top - depth])
                        } else if const { KIND == GRAY } {
                            // To exchange the two results is to negate the second input.
                            let has_bit_above = depth > 0 && bits >> (top - depth + 1) & 1 == 1;
                            let signs = match has_bit_above {
                                true => ring.by_depth(stages.twiddles, 0, depth),
                                false => ring.repeat(stages.twiddles, number % 2, 1),
                            };
                            let turned = ring.mul(both.1, signs);
                            (ring.add(both.0, turned), ring.sub(both.0, turned))
                        } else {
                            by_table::<L, KIND, BACKWARD>(ring, both, stages.twiddles, number, depth)
                        };
                    });
                }
                unrolled!(pair in [0, 1, 2, 3] {
                    if const { !BACKWARD } {
                        (held[2 * pair], held[2 * pair + 1]) = ring.advance(depth, held[2 * pair], held[2 * pair + 1]);
                    }
                });
            }
        });
        if const { KIND == NTT } && stages.last {
            unrolled!(index < 2 * PAIRS => held[index] = ring.settle(held[index]));
        }
        unrolled!(index < 2 * PAIRS => ring.store(whole, index * L::WORDS, held[index]));
        if own.len() < group {
            own.copy_from(whole.slice(0, own.len()));
        }
    }
}
