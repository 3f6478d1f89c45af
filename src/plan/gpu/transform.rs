//! A transform as a list of passes, and the pointwise work that rides on them.

use super::copies::Carried;
use super::owing::Owing;
use super::pass::Course;
use super::stages::Stages;
use super::{Args, Bound, Direction, Lowering, Shader};
use crate::plan::program::{Leg, LegKind, Middle, Mode, Transform};
use crate::plan::shortcut::Overlay;
use crate::plan::view::{INNER, View};

/// What is done in one go. Strides count entries.
enum Part {
    Stages(Stages),
    Scan { len: u64, stride: u64, reversed: bool },
    Matrix { len: u64, stride: u64, table: usize },
}

impl Lowering<'_> {
    /// Only a transform that [can carry](Self::can_carry) copies is given any.
    pub(super) fn transform(
        &mut self,
        transform: &Transform,
        target: View,
        source: Option<View>,
        carried: Carried,
    ) {
        let Transform { forward, middle, backward, block_len, .. } = *transform;
        let factor = self.domain.reduce(transform.factor);
        let mut parts = self.parts(&transform.legs, target.shape[INNER]);
        let home = target.reshape([1, 1, 1, 1, target.entries()]);
        let multiplies = matches!(middle, Middle::Convolve | Middle::Multiply);
        let fuses =
            multiplies && forward && backward && self.domain.width() == 1 && !self.launch.tiling.per_stage;
        let fused = parts.pop_if(|last| fuses && matches!(last, Part::Stages(_)));
        let forward_parts = if forward { &parts[..] } else { &[] };
        let backward_parts = if backward { &parts[..] } else { &[] };

        let mut other = source.filter(|_| multiplies).map(|view| Owing {
            view,
            owed: Some(1),
            load: carried.source_load,
        });
        if let Some(other) = other.as_mut().filter(|_| middle == Middle::Convolve) {
            let its_home = other.view;
            self.run_parts(forward_parts, Direction::Forward, other, its_home, None);
            self.bring_home(other, its_home);
        }

        let owed = match middle {
            Middle::Nothing => factor,
            // The fused product divides by the domain's unit.
            _ if fused.is_some() => self.domain.encode(factor),
            _ => 1,
        };
        let owed = self.domain.mul(owed, carried.factor.unwrap_or(1));
        let mut data = Owing { view: home, owed: Some(owed), load: carried.load };
        self.run_parts(
            forward_parts,
            Direction::Forward,
            &mut data,
            home,
            carried.store.filter(|_| !backward),
        );
        match (middle, other, &fused) {
            (_, Some(other), Some(Part::Stages(stages))) => {
                let transforms_source = middle == Middle::Convolve;
                let reduces_source = transforms_source && other.owed.is_some();
                let ends = data.ends(Some(other), carried.store.filter(|_| backward_parts.is_empty()));
                let course = Course::Product { transforms_source, reduces_source, in_blocks: block_len > 1 };
                self.pass(stages, course, &mut data, ends);
            }
            (_, Some(other), _) if block_len > 1 => {
                let Some(Part::Stages(stages)) = parts.last() else {
                    unreachable!("blocks are what an NTT leaves")
                };
                self.block_product(stages, data.view, other.view, factor);
            }
            (_, Some(other), _) => {
                let period = other.view.entries().max(1);
                let repeats = data.view.reshape([1, 1, 1, home.entries() / period, period]);
                self.map(repeats, other.view.reshape([1, 1, 1, 1, period]), Mode::Multiply, factor);
                data.owed = None;
            }
            (Middle::Power(exponent), ..) => {
                self.power(data.view, exponent, factor);
                data.owed = None;
            }
            _ => {}
        }
        self.run_parts(backward_parts, Direction::Backward, &mut data, home, carried.store);
        self.bring_home(&mut data, home);
        self.settle(&mut data);
    }

    fn parts(&mut self, legs: &[Leg], inner: u64) -> Vec<Part> {
        let mut whole = Vec::new();
        for leg in legs {
            let (len, stride) = (leg.len, leg.stride * inner);
            let program = &mut self.launch.program;
            match &leg.kind {
                LegKind::Matrix(table) => {
                    whole.push(Part::Matrix { len, stride, table: program.add_table(table) })
                }
                _ if len == 1 => {}
                LegKind::Scan { reversed } => whole.push(Part::Scan { len, stride, reversed: *reversed }),
                LegKind::Stages(butterfly, table) => {
                    let table = table.as_ref().map(|table| program.add_table(table));
                    let stages = Stages::new(*butterfly, len.ilog2(), stride, table);
                    let stages =
                        if leg.is_negacyclic(self.domain.width()) { stages.negacyclic() } else { stages };
                    match whole.last_mut() {
                        Some(Part::Stages(above)) if above.adjoins(&stages) => {
                            *above = Stages::new(*butterfly, above.count + stages.count, stride, None);
                        }
                        _ => whole.push(Part::Stages(stages)),
                    }
                }
            }
        }
        let cut = |part| match part {
            Part::Stages(stages) => stages.passes(self.launch.tiling).into_iter().map(Part::Stages).collect(),
            other => vec![other],
        };
        whole.into_iter().flat_map(cut).collect()
    }

    /// Forward from the first part to the last, and backward from the last to the first. Whichever ends takes `store`.
    fn run_parts(
        &mut self,
        parts: &[Part],
        direction: Direction,
        data: &mut Owing,
        home: View,
        store: Option<Overlay>,
    ) {
        for done in 0..parts.len() {
            let left = parts.len() - 1 - done;
            match parts[if direction == Direction::Forward { done } else { left }] {
                Part::Stages(ref stages) => self.stages(stages, direction, data, store.filter(|_| left == 0)),
                Part::Scan { len, stride, reversed } => self.scan(len, stride, reversed, direction, data),
                Part::Matrix { len, stride, table } => {
                    // A matrix cannot work in place, so the array goes to and fro between its home and scratch.
                    let target = if data.view == home { self.scratch(0, home.shape) } else { home };
                    self.matrix(len, stride, table, direction, data, target);
                }
            }
        }
    }

    fn bring_home(&mut self, data: &mut Owing, home: View) {
        if data.view != home {
            self.map(home, data.view, Mode::Set, data.owed.take().unwrap_or(1));
            data.view = home;
        }
    }

    /// `stages` end the NTT, and their stride is the length of a block. The source is reduced, and may repeat.
    fn block_product(&mut self, stages: &Stages, target: View, source: View, factor: u128) {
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
