//! The ranked product, depth first.
//!
//! Each entry holds a polynomial in z, the rank beyond its own popcount. Split both sources on the top bit into
//! halves A0 and A1. One zeta step leaves the smaller products of A0, and of A0 + z A1; one Moebius step joins their
//! results. So a node whose path has k ones carries k + 1 coefficients, and returns one for each zero and one
//! more. No rank that is zero or unwanted is ever stored, added or multiplied.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::StepRun;
use super::kernels::Leaf;
use super::words::Words;
use crate::plan::cost::{LEAF_BITS, RankedLayout};
use crate::plan::view::{MID, PLANE, ROW, View};

/// The planes of a node's two sources and of its target.
struct Node<'a> {
    sources: [Vec<Words<'a>>; 2],
    target: Vec<Words<'a>>,
}

/// What stays the same all the way down.
#[derive(Clone, Copy)]
struct Recursion<'a> {
    on: &'a StepRun<'a>,
    lanes_are_bits: bool,
    encoder: u128,
}

impl<'a> StepRun<'a> {
    pub(super) fn ranked(&'a self, workspace: Words) {
        let (target, lanes) = (&self.step.target, self.kernels.lanes());
        let (rows, len) = (target.rows() as usize, target.shape[MID] as usize);
        let layout = RankedLayout::new(self.step, self.threads);
        let lanes_are_bits = !layout.rows_in_lanes && len >= 2 * lanes;
        let recursion = Recursion { on: self, lanes_are_bits, encoder: self.encoder() };
        let together = if lanes_are_bits { 1 } else { lanes };
        // Workers claim a few thousand entries at a time.
        let claim = (super::TASK / (len * together)).max(1) * together;
        let (next, share) = (AtomicUsize::new(0), layout.worker_words as usize);
        self.for_each(layout.workers, super::TASK, &|worker| {
            let workspace = workspace.slice(worker * share, share);
            let claims = std::iter::repeat_with(|| next.fetch_add(claim, Relaxed));
            for first in claims.take_while(|&first| first < rows && !self.meter.is_cancelled()) {
                let end = rows.min(first + claim);
                for row in (first..end).step_by(together) {
                    match lanes_are_bits {
                        true => recursion.solve(&self.row_node(row), workspace, layout.forks),
                        false => recursion.solve_rows(row..end.min(row + together), workspace),
                    }
                }
                self.meter.add(self.step.work() * (end - first) as f64 / rows as f64);
            }
        });
    }

    fn row_planes(&self, view: &View, row: usize) -> Vec<Words<'a>> {
        let plane = |plane| self.words_at(view, view.at([plane, row as u64, 0, 0, 0]));
        (0..view.shape[PLANE])
            .map(|index| plane(index).slice(0, view.shape[MID] as usize * self.width))
            .collect()
    }

    fn row_node(&self, row: usize) -> Node<'a> {
        let sources = [0, 1].map(|index| self.row_planes(&self.step.sources[index], row));
        Node { sources, target: self.row_planes(&self.step.target, row) }
    }
}

impl Recursion<'_> {
    /// Solves a few rows at once, one in each lane.
    fn solve_rows(self, rows: std::ops::Range<usize>, mut workspace: Words) {
        let StepRun { step, width, kernels, .. } = *self.on;
        let (len, lanes) = (step.target.shape[MID] as usize, kernels.lanes());
        let mut planes =
            |view: &View| (0..view.shape[PLANE]).map(|_| workspace.take(len * lanes * width)).collect();
        let node = Node {
            sources: [planes(&step.sources[0]), planes(&step.sources[1])],
            target: planes(&step.target),
        };
        let transpose = |view: &View, planes: &[Words], back: bool| {
            let pitch = view.strides[ROW] as usize;
            // The longer way round goes inside.
            let (outer, outer_steps, count, steps) = match len > rows.len() {
                true => (rows.len(), (1, pitch), len, (lanes, 1)),
                false => (len, (lanes, 1), rows.len(), (1, pitch)),
            };
            for (plane, index) in planes.iter().zip(0..) {
                let home = self.on.words_at(view, view.at([index, rows.start as u64, 0, 0, 0]));
                if rows.len() == lanes && len >= lanes {
                    for first in (0..len).step_by(lanes) {
                        let (packed, home) = (plane.from(first * lanes * width), home.from(first * width));
                        match back {
                            true => kernels.transpose(home, packed, (pitch * width, lanes * width)),
                            false => kernels.transpose(packed, home, (lanes * width, pitch * width)),
                        }
                    }
                    continue;
                }
                for line in 0..outer {
                    let (packed, home) =
                        (plane.from(line * outer_steps.0 * width), home.from(line * outer_steps.1 * width));
                    match back {
                        true => home.copy_strided(packed, (steps.1, steps.0), count, width),
                        false => packed.copy_strided(home, steps, count, width),
                    }
                }
            }
        };
        transpose(&step.sources[0], &node.sources[0], false);
        transpose(&step.sources[1], &node.sources[1], false);
        self.solve(&node, workspace, 0);
        transpose(&step.target, &node.target, true);
    }

    /// The top `forks` levels give their two halves to different threads.
    fn solve(self, node: &Node, mut workspace: Words, forks: u32) {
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
        let half = words / 2;
        let mut low =
            Node { sources: [0, 1].map(|it| halves(&node.sources[it], 0)), target: halves(&node.target, 0) };
        low.target.push(workspace.take(half));
        let high = Node {
            sources: [0, 1].map(|it| halves(&node.sources[it], half)),
            target: halves(&node.target, half),
        };
        let sums = workspace.take(2 * (node.sources[0].len() - 1) * half);
        let solve_high = |workspace: Words| {
            let mut sums = sums;
            let sources = [0, 1].map(|it| {
                let (lows, highs) = (&low.sources[it], &high.sources[it]);
                let between = lows[1..].iter().zip(highs).map(|(&low, &high)| {
                    let sum = sums.take(half);
                    kernels.sum(sum, &[low, high], &[]);
                    sum
                });
                [lows[0]].into_iter().chain(between).chain(highs.last().copied()).collect()
            });
            self.solve(&Node { sources, target: high.target.clone() }, workspace, forks.saturating_sub(1));
        };
        if forks > 0 {
            let other = workspace.take(workspace.len() / 32 * 16);
            rayon::join(|| solve_high(workspace), || self.solve(&low, other, forks - 1));
        } else {
            self.solve(&low, workspace, 0);
            solve_high(workspace);
        }
        for (&high, &low) in high.target.iter().zip(&low.target[1..]) {
            kernels.sum(high, &[high], &[low]);
        }
    }
}

/// The half of each plane that starts at this word.
fn halves<'a>(planes: &[Words<'a>], start: usize) -> Vec<Words<'a>> {
    let mut halves = Vec::with_capacity(planes.len() + 1);
    halves.extend(planes.iter().map(|plane| plane.slice(start, plane.len() / 2)));
    halves
}
