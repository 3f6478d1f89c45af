//! Splits a transform into steps whose lines fit a tile. Axes commute, so each step may take any group of the legs.
//!
//! The group with the lowest strides keeps the product or the power. So it is visited once, and each group above it is
//! visited on the way there and on the way back.

use super::{Fit, Judge, try_tile};
use crate::plan::program::{Kernel, Leg, Middle, Step, Transform};
use crate::plan::view::{INNER, MID, View};

/// The shortest run for which the lowest group of legs must leave room: a cache line.
const LEAST_RUN: u64 = 16;

/// The longest run worth asking for in a strided tile: a page of a file, or an efficient GPU copy.
const RUN: u64 = 1024;

/// The steps, in order. A step that is no transform stays as it is.
pub fn split_by_legs<T>(step: &Step, fit: &Judge<T>) -> Vec<Step> {
    match &step.kernel {
        Kernel::Transform(transform) => LegGroups { step, transform, fit }.steps(),
        _ => vec![step.clone()],
    }
}

struct LegGroups<'a, T> {
    step: &'a Step,
    transform: &'a Transform,
    fit: &'a Judge<'a, T>,
}

impl<T> LegGroups<'_, T> {
    fn steps(&self) -> Vec<Step> {
        let (Transform { legs, forward, backward, middle, .. }, target) = (self.transform, self.step.target);
        let (mut upper_legs, lowest_legs) =
            self.split_off_group(legs, LEAST_RUN, |legs| self.with_middle(legs));
        let lowest = self.with_middle(lowest_legs);
        // An upper group's tile is strided. It trades legs for runs that are long enough to copy well.
        let run = lowest.target.shape[MID].isqrt().min(RUN);
        let (mut before, mut after) = (Vec::new(), Vec::new());
        while !upper_legs.is_empty() {
            let group;
            (upper_legs, group) =
                self.split_off_group(upper_legs, run, |legs| self.one_way(legs, target, !forward));
            if *middle == Middle::Convolve {
                before.push(self.one_way(group, self.step.sources[0], false));
            }
            match (forward, backward) {
                (true, true) => {
                    before.push(self.one_way(group, target, false));
                    after.push(self.one_way(group, target, true));
                }
                // With no middle to prepare for, the lowest group may come first, since it reads in order.
                (true, false) | (false, true) => after.push(self.one_way(group, target, *backward)),
                (false, false) => {}
            }
        }
        before.into_iter().chain([lowest]).chain(after).collect()
    }

    /// Splits the legs before the largest group at their end whose step fits a tile, with runs of this length. If none
    /// fits, the group is the last leg alone.
    fn split_off_group<'l>(
        &self,
        legs: &'l [Leg],
        run: u64,
        step_of: impl Fn(&[Leg]) -> Step,
    ) -> (&'l [Leg], &'l [Leg]) {
        for first in 0..legs.len() {
            let step = step_of(&legs[first..]);
            let tile = [1, 1, 1, 1, run.min(step.target.shape[INNER])];
            if matches!(try_tile(&step, tile, self.fit), Fit::Well(_)) {
                return legs.split_at(first);
            }
        }
        legs.split_at(legs.len().saturating_sub(1))
    }

    /// The whole step, with its middle and its factor, along only these legs.
    fn with_middle(&self, legs: &[Leg]) -> Step {
        let kernel = Kernel::Transform(Transform { legs: legs.to_vec(), ..self.transform.clone() });
        over_own_legs(Step { kernel, ..self.step.clone() })
    }

    /// A plain transform of one array along these legs.
    fn one_way(&self, legs: &[Leg], target: View, backward: bool) -> Step {
        let kernel = Kernel::Transform(Transform::one_way(legs.to_vec(), backward, 1));
        over_own_legs(Step { kernel, domain: self.step.domain, target, sources: Vec::new() })
    }
}

/// The same transform with `MID` narrowed to its legs, so that tiles may cut everything else.
fn over_own_legs(mut step: Step) -> Step {
    let Kernel::Transform(Transform { legs, block_len, .. }) = &mut step.kernel else { return step };
    let mid = step.target.shape[MID];
    let (span, base) = legs
        .first()
        .zip(legs.last())
        .map_or((1, 1), |(first, last)| (first.span(), last.stride / *block_len));
    legs.iter_mut().for_each(|leg| leg.stride /= base);
    for view in step.sources.iter_mut().chain([&mut step.target]) {
        let [_, rows, outer, _, inner] = view.shape;
        *view = view.reshape([1, rows, outer * mid / span, span / base, base * inner]);
    }
    step
}
