//! The ranked product, depth first.
//!
//! Each entry holds a polynomial in z, the rank beyond its own popcount. Split both sources on the top bit into
//! halves A0 and A1. One zeta step leaves the smaller products of A0, and of A0 + z A1; one Moebius step joins their
//! results. So a node whose path has k ones carries k + 1 coefficients, and returns one for each zero and one
//! more. No rank that is zero or unwanted is ever stored, added or multiplied.

use std::ops::Range;

use super::kernels::Leaf;
use super::lanes::Factor;
use super::step::{POLLED_ENTRIES, Shares, StepRun, TASK, Window};
use super::tasks;
use super::words::{Words, WordsMut};
use crate::plan::cpu::{LEAF_BITS, RankedLayout};
use crate::plan::view::{MID, PLANE, ROW, View};

/// The planes of a node's two sources and of its target.
struct Node<'a> {
    sources: [Vec<Words<'a>>; 2],
    target: Vec<WordsMut<'a>>,
}

/// What stays the same all the way down.
#[derive(Clone, Copy)]
struct Recursion<'a> {
    on: &'a StepRun<'a>,
    lanes_are_bits: bool,
    encoder: Factor,
}

impl StepRun<'_> {
    pub(super) fn ranked(&self, workspace: WordsMut) {
        let (target, lanes) = (&self.step.target, self.kernels.lanes());
        let (rows, len) = (target.rows() as usize, target.shape[MID] as usize);
        let layout = RankedLayout::new(self.step, self.threads);
        let lanes_are_bits = !layout.rows_in_lanes && len >= 2 * lanes;
        let recursion =
            Recursion { on: self, lanes_are_bits, encoder: Factor::new(self.domain, self.domain.unit()) };
        let together = if lanes_are_bits { 1 } else { lanes };
        // Workers claim a few thousand entries at a time.
        let claim = (TASK / (len * together)).max(1) * together;
        let solve_claim = |index: usize, workspace: WordsMut| {
            let (first, end) = (index * claim, rows.min((index + 1) * claim));
            match lanes_are_bits {
                true => {
                    (first..end).for_each(|row| recursion.solve(&self.row_node(row), workspace, layout.forks))
                }
                false => recursion.solve_rows(first..end, workspace),
            }
            self.count((end - first) as f64 / rows as f64);
        };
        let shares = Shares { workspace, count: layout.workers, words: layout.worker_words as usize };
        // SAFETY: each claim has its own rows of the target, which overlaps no source.
        unsafe { self.for_each_with(shares, rows.div_ceil(claim), &solve_claim) }
    }

    fn row_node(&self, row: usize) -> Node<'_> {
        let sources = self.sources.each_ref().map(|source| row_planes(source, row));
        Node { sources, target: row_planes(&self.target, row) }
    }
}

/// A window's buffer from the start of a row, in one plane.
fn row_start<'a, A>(window: &Window<'a, A>, plane: u64, row: usize) -> Words<'a, A> {
    window.at(window.view.at([plane, row as u64, 0, 0, 0]))
}

fn row_planes<'a, A>(window: &Window<'a, A>, row: usize) -> Vec<Words<'a, A>> {
    let words = (window.view.shape[MID] * window.view.width) as usize;
    (0..window.view.shape[PLANE]).map(|plane| row_start(window, plane, row).slice(0, words)).collect()
}

/// The entries from one row of a grid to the next, and from one entry of a row to the next.
#[derive(Clone, Copy)]
struct Steps {
    row: usize,
    entry: usize,
}

impl Recursion<'_> {
    /// Solves rows a few at a time, one in each lane.
    fn solve_rows(self, rows: Range<usize>, mut workspace: WordsMut) {
        let StepRun { target, sources, width, kernels, .. } = self.on;
        let lanes = kernels.lanes();
        let plane_words = target.view.shape[MID] as usize * lanes * width;
        let mut planes =
            |view: &View| -> Vec<_> { (0..view.shape[PLANE]).map(|_| workspace.take(plane_words)).collect() };
        let packed = sources.each_ref().map(|source| planes(source.view));
        let node = Node {
            sources: packed.each_ref().map(|planes| planes.iter().map(|plane| plane.read_only()).collect()),
            target: planes(target.view),
        };
        let in_lanes = Steps { row: 1, entry: lanes };
        let at_home = |view: &View| Steps { row: view.strides[ROW] as usize, entry: 1 };
        for first in rows.clone().step_by(lanes) {
            let count = lanes.min(rows.end - first);
            for (source, planes) in sources.iter().zip(&packed) {
                for (&packed, plane) in planes.iter().zip(0..) {
                    let home = row_start(source, plane, first);
                    self.transpose((packed, in_lanes), (home, at_home(source.view)), count);
                }
            }
            self.solve(&node, workspace, 0);
            for (packed, plane) in node.target.iter().zip(0..) {
                let home = row_start(target, plane, first);
                self.transpose((home, at_home(target.view)), (packed.read_only(), in_lanes), count);
            }
        }
    }

    /// Copies rows between their places and the lanes, in either direction.
    fn transpose(self, (target, to): (WordsMut, Steps), (source, from): (Words, Steps), rows: usize) {
        let StepRun { step, width, kernels, .. } = *self.on;
        let (len, lanes) = (step.target.shape[MID] as usize, kernels.lanes());
        let at_entry =
            |entry: usize| (target.from(entry * to.entry * width), source.from(entry * from.entry * width));
        if rows == lanes && len >= lanes && lanes > 1 {
            // On each side one step is 1, and the other leads to the next vector.
            let pitch = |steps: Steps| width * if steps.entry == 1 { steps.row } else { steps.entry };
            for (target, source) in (0..len).step_by(lanes).map(at_entry) {
                kernels.transpose(target, source, (pitch(to), pitch(from)));
            }
        } else if len > rows {
            for row in 0..rows {
                let source = source.from(row * from.row * width);
                target.from(row * to.row * width).copy_strided(source, (to.entry, from.entry), len, width);
            }
        } else {
            for (target, source) in (0..len).map(at_entry) {
                target.copy_strided(source, (to.row, from.row), rows, width);
            }
        }
    }

    /// The top `forks` levels give their two halves to different threads.
    fn solve(self, node: &Node, mut workspace: WordsMut, forks: u32) {
        let StepRun { kernels, width, .. } = *self.on;
        let words = node.target[0].len();
        if words <= (kernels.lanes() * width) << LEAF_BITS {
            let Self { lanes_are_bits, encoder, .. } = self;
            let (sources, target) = ([&node.sources[0][..], &node.sources[1][..]], &node.target[..]);
            return kernels.ranked_leaf(Leaf {
                sources,
                target,
                lanes_are_bits,
                scratch: workspace,
                encoder,
            });
        }
        if words >= POLLED_ENTRIES && self.on.meter.poll().is_err() {
            return;
        }
        let half = words / 2;
        let mut low =
            Node { sources: [0, 1].map(|it| halves(&node.sources[it], 0)), target: halves(&node.target, 0) };
        low.target.push(workspace.take(half));
        let high = Node {
            sources: [0, 1].map(|it| halves(&node.sources[it], half)),
            target: halves(&node.target, half),
        };
        let sums = workspace.take(2 * (node.sources[0].len() - 1) * half);
        let solve_high = |workspace: WordsMut| {
            let mut sums = sums;
            let sources = [0, 1].map(|it| {
                let (lows, highs) = (&low.sources[it], &high.sources[it]);
                let between = lows[1..].iter().zip(highs).map(|(&low, &high)| {
                    let sum = sums.take(half);
                    kernels.sum(sum, &[low, high], &[]);
                    sum.read_only()
                });
                [lows[0]].into_iter().chain(between).chain(highs.last().copied()).collect()
            });
            self.solve(&Node { sources, target: high.target.clone() }, workspace, forks.saturating_sub(1));
        };
        if forks > 0 {
            let other = workspace.take(workspace.len() / 32 * 16);
            // SAFETY: each half writes its own half of the target and its own workspace. Sources are only read.
            unsafe { tasks::join(&|| solve_high(workspace), &|| self.solve(&low, other, forks - 1)) }
        } else {
            self.solve(&low, workspace, 0);
            solve_high(workspace);
        }
        for (&high, &low) in high.target.iter().zip(&low.target[1..]) {
            kernels.sum(high, &[high.read_only()], &[low.read_only()]);
        }
    }
}

/// The half of each plane that starts at this word.
fn halves<'a, A>(planes: &[Words<'a, A>], start: usize) -> Vec<Words<'a, A>> {
    let mut halves = Vec::with_capacity(planes.len() + 1);
    halves.extend(planes.iter().map(|plane| plane.slice(start, plane.len() / 2)));
    halves
}
