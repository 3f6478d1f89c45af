//! Set power series, grown by one element at a time. Each such level is a subset convolution.

use std::ops::Range;

use super::builder::Builder;
use crate::algebra::Domain;
use crate::plan::program::{Kernel, Mode};
use crate::plan::shortcut::Shortcut;
use crate::plan::view::{OUTER, ROW, View};

impl Builder<'_> {
    /// With the new element's half of A called A1, the new half of exp(A) is `A1 * exp(A0)`.
    pub fn exp(&mut self, domain: Domain, target: View, array: View) {
        let bits = target.row_len().ilog2();
        let shared = self.granularity.shared_levels.min(Shortcut::EXP_BITS).min(bits);
        let start = |builder: &mut Self| {
            builder.fill(domain, target.range(0, 1), 1);
            builder.grow(domain, target, array, target, 0..shared);
        };
        if shared == 0 {
            start(self);
        } else {
            let [target, source] = [target, array].map(|view| view.range(0, 1 << shared));
            self.shortcut(Shortcut::Exp { target, source }, start);
        }
        self.grow(domain, target, array, target, shared..bits);
    }

    /// The new half of log(A) is `A1 / A0`, and that of 1 / A is minus that over A0 once more.
    pub fn log(&mut self, domain: Domain, target: View, array: View) {
        let bits = target.row_len().ilog2();
        let inverse = self.scratch(domain.width(), target.rows(), target.row_len().div_ceil(2));
        self.fill(domain, target.range(0, 1), 0);
        self.fill(domain, inverse.range(0, 1), 1);
        for level in 0..bits {
            self.grow(domain, target, array, inverse, level..level + 1);
            if level + 1 < bits {
                self.grow(domain, inverse, target, inverse, level..level + 1);
                let new_half = inverse.range(1 << level, 1 << level);
                self.map(domain, Mode::Set, new_half, domain.minus_one(), new_half);
            }
        }
        self.release(&[inverse]);
    }

    /// 1 / A on floats, from the reciprocals of the constant terms. Its new half is `-A1 / A0 / A0`. Composition would be
    /// faster, but its derivatives are powers of the constant term, which underflow long before the answer does.
    pub fn float_inverse(&mut self, domain: Domain, target: View, array: View, reciprocals: View) {
        self.copy(domain, target.range(0, 1), reciprocals);
        for half in (0..target.row_len().ilog2()).map(|level| 1 << level) {
            let (known, new_half) = (target.range(0, half), target.range(half, half));
            let quotient = self.scratch(domain.width(), target.rows(), half);
            self.subset(domain, quotient, array.range(half, half), known);
            self.map(domain, Mode::Set, quotient, domain.minus_one(), quotient);
            self.subset(domain, new_half, quotient, known);
            self.release(&[quotient]);
        }
    }

    /// F(A), from the derivatives of F at each row's constant term. By the chain rule the new half of F(A) is
    /// `A1 * F'(A0)`, so derivative k is needed on the first `n - k` elements, and nothing is divided.
    pub fn compose(&mut self, domain: Domain, target: View, array: View, derivatives: View) {
        let (rows, bits) = (target.rows(), target.row_len().ilog2());
        let shared = self.granularity.shared_levels.min(bits);
        // The derivatives on the first `shared` elements, side by side in each row.
        let mut starts = derivatives;
        for level in 0..shared {
            let orders = u64::from(bits - level);
            let next =
                if orders == 1 { target } else { self.scratch(domain.width(), rows, orders << (level + 1)) };
            self.grow_all_orders(domain, next, array, starts, 1 << level);
            if level > 0 {
                self.release(&[starts]);
            }
            starts = next;
        }
        if starts == target {
            return;
        }
        let spare = self.scratch(domain.width(), rows, target.row_len().div_ceil(2));
        let other = self.scratch(domain.width(), rows, target.row_len().div_ceil(4));
        let derivative = |order: u32| match order {
            0 => target,
            _ => View::dense(
                [other, spare][order as usize % 2].buffer,
                domain.width(),
                [1, rows, 1, 1, 1 << bits >> order],
            ),
        };
        let known = 1 << shared;
        for order in (0..=bits - shared).rev() {
            self.copy(
                domain,
                derivative(order).range(0, known),
                starts.range(u64::from(order) * known, known),
            );
            self.grow(domain, derivative(order), array, derivative(order + 1), shared..bits - order);
        }
        self.release(&[spare, other]);
        if shared > 0 {
            self.release(&[starts]);
        }
    }

    /// For each level, the new half of the target is that of the array times all of the derivative so far.
    fn grow(&mut self, domain: Domain, target: View, array: View, derivative: View, levels: Range<u32>) {
        for half in levels.map(|level| 1 << level) {
            self.subset(domain, target.range(half, half), array.range(half, half), derivative.range(0, half));
        }
    }

    /// One level for every derivative at once. Each row of `known` has `half` entries of each, and each row of `next`
    /// gets twice as many of all but the last.
    fn grow_all_orders(&mut self, domain: Domain, next: View, array: View, known: View, half: u64) {
        let orders = next.row_len() / (2 * half);
        let each = |view, start, step| each_order(view, orders, start..start + half, step);
        self.copy(domain, each(next, 0, 2 * half), each(known, 0, half));
        self.products(domain, each(next, half, 2 * half), each(known, half, half), each(array, half, 0));
    }

    /// A subset convolution for each order of views from [`each_order`].
    pub fn products(&mut self, domain: Domain, target: View, first: View, second: View) {
        self.shortcut(Shortcut::Products { target, first, second }, |builder| {
            for order in 0..target.shape[OUTER] {
                let [target, first, second] = [target, first, second].map(|view| view.slice(OUTER, order, 1));
                builder.step(Kernel::Ranked, domain, target, &[first, second]);
            }
        });
    }
}

/// Some entries of each row of an array along `MID`, and along `OUTER` those that lie `step` further for each order.
pub fn each_order(array: View, orders: u64, first: Range<u64>, step: u64) -> View {
    let len = first.end - first.start;
    array.range(first.start, len).with([1, array.rows(), orders, len, 1], [0, array.strides[ROW], step, 1, 0])
}
