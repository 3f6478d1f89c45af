//! Lowers a transform step to a list of passes, with the product or the power in its middle.
//!
//! For example, an `xor` convolution of 2^20 entries has two parts: the upper 8 stages and the lower 12. It takes four
//! passes. Two take the source and the target through the upper stages. The third does the lower stages of both, their
//! product and the lower stages back. The fourth does the upper stages back.

use super::copies::FusedCopies;
use super::pass::PassWork;
use super::pending::PendingArray;
use super::stages::Stages;
use super::{Args, Bound, Direction, Lowering, Shader};
use crate::plan::program::{Leg, LegKind, Middle, Mode, Transform};
use crate::plan::shortcut::Overlay;
use crate::plan::view::{INNER, View};

/// The legs, or the stages of a leg, that one pass does. Strides count entries.
enum Part {
    Stages(Stages),
    Scan { len: u64, stride: u64, reversed: bool },
    Matrix { len: u64, stride: u64, table: usize },
}

impl Lowering<'_> {
    /// Only a transform that [can fuse](Self::can_fuse_copies) copies is given any.
    pub(super) fn transform(
        &mut self,
        transform: &Transform,
        target: View,
        source: Option<View>,
        copies: FusedCopies,
    ) {
        let mut parts = self.parts(&transform.legs, target.shape[INNER]);
        let product_stages = self.take_product_stages(transform, &mut parts);
        let forward_parts = if transform.forward { &parts[..] } else { &[] };
        let backward_parts = if transform.backward { &parts[..] } else { &[] };
        let source =
            source.and_then(|view| self.second_factor(transform.middle, view, forward_parts, copies));

        let home = target.reshape([1, 1, 1, 1, target.entries()]);
        let factor = self.factor_at_load(transform, product_stages.is_some(), copies);
        let mut array = PendingArray { view: home, pending_factor: Some(factor), pending_load: copies.load };
        // Whichever pass comes last makes the copy out.
        let store_if = |is_last: bool| copies.store.filter(|_| is_last);

        self.run_parts(forward_parts, Direction::Forward, &mut array, home, store_if(!transform.backward));
        match source.zip(product_stages) {
            Some((source, stages)) => {
                self.product_pass(
                    transform,
                    &stages,
                    &mut array,
                    source,
                    store_if(backward_parts.is_empty()),
                );
            }
            None => self.middle_alone(transform, parts.last(), &mut array, source),
        }
        self.run_parts(backward_parts, Direction::Backward, &mut array, home, copies.store);
        self.bring_home(&mut array, home);
        self.apply_pending_factor(&mut array);
    }

    /// Takes the last part away if one pass can do it forward, multiply, and do it backward.
    fn take_product_stages(&self, transform: &Transform, parts: &mut Vec<Part>) -> Option<Stages> {
        let multiplies = matches!(transform.middle, Middle::Convolve | Middle::Multiply);
        let is_round_trip = transform.forward && transform.backward;
        let can_fuse =
            multiplies && is_round_trip && self.domain.width() == 1 && !self.launch.tiling.per_stage;
        match parts.pop_if(|last| can_fuse && matches!(last, Part::Stages(_)))? {
            Part::Stages(stages) => Some(stages),
            Part::Scan { .. } | Part::Matrix { .. } => None,
        }
    }

    /// The source of a product. For a convolution, this takes it through the forward parts first.
    fn second_factor(
        &mut self,
        middle: Middle,
        view: View,
        parts: &[Part],
        copies: FusedCopies,
    ) -> Option<PendingArray> {
        let mut source = PendingArray { view, pending_factor: Some(1), pending_load: copies.source_load };
        match middle {
            Middle::Nothing | Middle::Power(_) | Middle::WithinWords { .. } => return None,
            Middle::Multiply => {}
            Middle::Convolve => {
                self.run_parts(parts, Direction::Forward, &mut source, view, None);
                self.bring_home(&mut source, view);
            }
        }
        Some(source)
    }

    /// What the first pass multiplies by. A middle that has a dispatch of its own applies the transform's factor there.
    fn factor_at_load(&self, transform: &Transform, has_product_pass: bool, copies: FusedCopies) -> u128 {
        let factor = self.domain.reduce(transform.factor);
        let own = match transform.middle {
            Middle::Nothing => factor,
            // The product in that pass divides by the domain's unit.
            _ if has_product_pass => self.domain.encode(factor),
            _ => 1,
        };
        self.domain.mul(own, copies.factor.unwrap_or(1))
    }

    /// The pass that does the last stages forward, the product, and the same stages backward.
    fn product_pass(
        &mut self,
        transform: &Transform,
        stages: &Stages,
        array: &mut PendingArray,
        source: PendingArray,
        store: Option<Overlay>,
    ) {
        let transforms_source = transform.middle == Middle::Convolve;
        let work = PassWork::Product {
            transforms_source,
            reduces_source: transforms_source && source.pending_factor.is_some(),
            in_blocks: transform.block_len > 1,
        };
        let ends = array.ends(Some(source), store);
        self.pass(stages, work, array, ends);
    }

    /// The middle, if there is one, in a dispatch of its own.
    fn middle_alone(
        &mut self,
        transform: &Transform,
        last: Option<&Part>,
        array: &mut PendingArray,
        source: Option<PendingArray>,
    ) {
        let factor = self.domain.reduce(transform.factor);
        match (transform.middle, source) {
            (_, Some(source)) if transform.block_len > 1 => {
                let Some(Part::Stages(stages)) = last else { unreachable!("blocks are what an NTT leaves") };
                return self.block_product(stages, array.view, source.view, factor);
            }
            (_, Some(source)) => {
                // A source of one row serves for every row of the array.
                let period = source.view.entries().max(1);
                let rows = array.view.reshape([1, 1, 1, array.view.entries() / period, period]);
                self.map(rows, source.view.reshape([1, 1, 1, 1, period]), Mode::Multiply, factor);
            }
            (Middle::Power(exponent), None) => self.power(array.view, exponent, factor),
            (Middle::WithinWords { stages, reversed }, None) => {
                self.within_words(array.view, stages, reversed)
            }
            (_, None) => return,
        }
        // Each of those takes unreduced entries, and leaves reduced ones.
        array.pending_factor = None;
    }

    /// The parts of these legs, from the highest stride down. `inner` is the number of entries below the lowest leg.
    fn parts(&mut self, legs: &[Leg], inner: u64) -> Vec<Part> {
        let mut uncut = Vec::new();
        for leg in legs {
            let Some(part) = self.part_of(leg, leg.stride * inner) else { continue };
            match (uncut.last_mut(), &part) {
                // Neighbouring legs with the same butterfly, such as the bits of `xor`, make one run of stages.
                (Some(Part::Stages(above)), Part::Stages(below)) if above.adjoins(below) => {
                    *above = Stages::new(below.butterfly, above.count + below.count, below.stride, None);
                }
                _ => uncut.push(part),
            }
        }
        let mut parts = Vec::new();
        for part in uncut {
            match part {
                Part::Stages(stages) => {
                    parts.extend(stages.passes(self.launch.tiling).into_iter().map(Part::Stages))
                }
                Part::Scan { .. } | Part::Matrix { .. } => parts.push(part),
            }
        }
        parts
    }

    /// A whole leg as one part, or `None` if it does nothing.
    fn part_of(&mut self, leg: &Leg, stride: u64) -> Option<Part> {
        let (len, program) = (leg.len, &mut self.launch.program);
        Some(match &leg.kind {
            LegKind::Matrix(table) => Part::Matrix { len, stride, table: program.add_table(table) },
            _ if len == 1 => return None,
            &LegKind::Scan { reversed } => Part::Scan { len, stride, reversed },
            LegKind::Stages(butterfly, table) => {
                let table = table.as_ref().map(|table| program.add_table(table));
                let stages = Stages::new(*butterfly, len.ilog2(), stride, table);
                Part::Stages(if leg.is_negacyclic(self.domain.width()) {
                    stages.negacyclic()
                } else {
                    stages
                })
            }
        })
    }

    /// Forward goes from the first part to the last, and backward the other way. The final pass stores to `store`.
    fn run_parts(
        &mut self,
        parts: &[Part],
        direction: Direction,
        array: &mut PendingArray,
        home: View,
        store: Option<Overlay>,
    ) {
        for done in 0..parts.len() {
            let left = parts.len() - 1 - done;
            match parts[if direction == Direction::Forward { done } else { left }] {
                Part::Stages(ref stages) => {
                    self.stages(stages, direction, array, store.filter(|_| left == 0))
                }
                Part::Scan { len, stride, reversed } => self.scan(len, stride, reversed, direction, array),
                Part::Matrix { len, stride, table } => {
                    // A matrix cannot work in place, so the array goes back and forth between its home and scratch.
                    let target = if array.view == home { self.scratch(0, home.shape) } else { home };
                    self.matrix(len, stride, table, direction, array, target);
                }
            }
        }
    }

    /// Copies an array back to its own view, if a matrix has left it in scratch.
    fn bring_home(&mut self, array: &mut PendingArray, home: View) {
        if array.view != home {
            self.map(home, array.view, Mode::Set, array.pending_factor.take().unwrap_or(1));
            array.view = home;
        }
    }

    /// Multiplies the blocks that a shortened NTT leaves, as polynomials. `stages` end that NTT, and their stride is the
    /// length of a block. The source is reduced, and may repeat.
    fn block_product(&mut self, stages: &Stages, target: View, source: View, factor: u128) {
        // A thread takes four neighbouring entries.
        let fours = target.entries() / 4;
        let args = Args::grid([1, 1, 1, 4 * fours / source.entries(), source.entries() / 4])
            .word("offset", target.offset)
            .word("source_offset", source.offset)
            .word("source_len", source.entries())
            .word("columns", stages.stride);
        let args = stages.with_twiddles(args).wide("factor", self.domain.encode(self.domain.encode(factor)));
        let buffers = Bound { target: target.buffer, sources: [Some(source.buffer), stages.table(), None] };
        let effort = self.effort(23 * self.product_work(), 13 * fours);
        self.push_grid(Shader::BlockProduct, buffers, args, effort);
    }

    fn power(&mut self, view: View, exponent: u64, factor: u128) {
        let args = Args::grid(view.shape)
            .view("dest", view)
            .wide("encoder", self.domain.stored(self.domain.encoder()))
            .wide("factor", self.domain.stored(factor))
            .wide("exponent", exponent.into());
        let bits = u64::from(u64::BITS - exponent.leading_zeros());
        let effort = self.effort(2 * (bits + 1) * self.product_work(), 2 * view.entries());
        self.push_grid(Shader::Power, Bound::of(&[view.buffer]), args, effort);
    }
}
