//! Power projection, which is composition with its steps transposed and run backwards.
//!
//! The transpose of a product by A is that product on arrays that are read from their ends. So the weights are turned
//! round once, and stay so: the empty set is last, and the sets that lack the higher elements are at the end.

use super::builder::Builder;
use super::recipe::Recipe;
use super::series::each_order;
use crate::algebra::{Domain, Ring};
use crate::plan::program::{Kernel, Mode};
use crate::plan::view::{INNER, View};

impl Builder<'_> {
    /// Sets entry i of each row of the target to the sum of `weights * array^i`. The weights may have one row for all.
    pub fn project(&mut self, domain: Domain, target: View, array: View, weights: View) {
        let bits = array.row_len().ilog2();
        let shared = self.granularity.shared_levels.min(bits);
        let turned = self.turned_round(domain, weights, array.rows());
        let mut ends = self.shrink_each_order(domain, array, turned, shared);
        for level in (0..shared).rev() {
            let next = self.shrink_all_orders(domain, array, ends, 1 << level);
            self.release(&[std::mem::replace(&mut ends, next)]);
        }
        self.add_up_orders(domain, target, array.range(0, 1), ends);
        self.release(&[ends]);
    }

    fn turned_round(&mut self, domain: Domain, weights: View, rows: u64) -> View {
        let len = weights.row_len();
        let turned = self.scratch(domain.width(), weights.rows(), len);
        let [target, source] = [turned, weights].map(|view| view.as_words().digit(len, domain.width()));
        self.step(Kernel::Permute(self.table(Recipe::Countdown(len))), Ring::of_words(1), target, &[source]);
        if weights.rows() == rows {
            return turned;
        }
        let repeated = self.scratch(domain.width(), rows, len);
        self.copy(domain, repeated, turned);
        self.release(&[turned]);
        repeated
    }

    /// Finds the weights of each derivative from those of the one before, by the levels from `shared` up. It gives
    /// the last `2^shared` weights of each, side by side, and releases those that it is given.
    fn shrink_each_order(&mut self, domain: Domain, array: View, mut weights: View, shared: u32) -> View {
        let (rows, bits, kept) = (array.rows(), array.row_len().ilog2(), 1 << shared);
        let last = |view: View, len: u64| view.range(view.row_len() - len, len);
        let ends = self.scratch(domain.width(), rows, u64::from(bits - shared + 1) * kept);
        for order in 0..=bits - shared {
            self.copy(domain, ends.range(u64::from(order) * kept, kept), last(weights, kept));
            let len = weights.row_len() / 2;
            if len < kept {
                break;
            }
            let next = self.scratch(domain.width(), rows, len);
            self.subset(domain, next, array.range(len, len), weights.range(0, len));
            for half in (shared..len.ilog2()).rev().map(|level| 1 << level) {
                let product = self.scratch(domain.width(), rows, half);
                self.subset(domain, product, array.range(half, half), last(weights, 2 * half).range(0, half));
                self.add(domain, last(next, half), product);
                self.release(&[product]);
            }
            self.release(&[std::mem::replace(&mut weights, next)]);
        }
        self.release(&[weights]);
        ends
    }

    /// One level for every derivative at once. Each row of `known` has `2 * half` weights of each, and the result has
    /// half as many of each and of one more.
    fn shrink_all_orders(&mut self, domain: Domain, array: View, known: View, half: u64) -> View {
        let orders = known.row_len() / (2 * half);
        let next = self.scratch(domain.width(), known.rows(), (orders + 1) * half);
        let each = |view, start, step| each_order(view, orders, start..start + half, step);
        self.products(domain, each(next, half, half), each(known, 0, 2 * half), each(array, half, 0));
        self.fill(domain, next.range(0, half), 0);
        self.add(domain, each(next, 0, half), each(known, half, 2 * half));
        next
    }

    /// Derivative k of `x^i` at c is `i (i - 1) ... (i - k + 1) c^(i - k)`. Entry i of the target is the sum of those
    /// times their weights, by Horner's rule from the highest k down.
    fn add_up_orders(&mut self, domain: Domain, target: View, constant: View, weights: View) {
        let (rows, count) = (target.rows(), target.row_len());
        let powers = self.powers(domain, constant, count);
        let naturals = match domain {
            Domain::Floats { width } => Recipe::FloatNaturals { count, width },
            _ => Recipe::Naturals(count),
        };
        let naturals = self.along(naturals, INNER);
        let spare = self.scratch(domain.width(), rows, count);
        let orders = weights.row_len().min(count);
        for order in (0..orders).rev() {
            let len = count - order;
            let (sum, higher) = if order % 2 == 0 { (target, spare) } else { (spare, target) };
            self.copy(domain, sum.range(0, len), powers.range(0, len));
            self.map(domain, Mode::Multiply, sum.range(0, len), 1, weights.range(order, 1));
            if order + 1 < orders {
                self.map(domain, Mode::Multiply, higher.range(0, len - 1), 1, naturals.range(1, len - 1));
                self.add(domain, sum.range(1, len - 1), higher.range(0, len - 1));
            }
        }
        self.release(&[powers, spare]);
    }

    /// For each row's base, its powers from 0 up, by doubling.
    fn powers(&mut self, domain: Domain, base: View, count: u64) -> View {
        let powers = self.scratch(domain.width(), base.rows(), count);
        self.fill(domain, powers, 1);
        let mut square = self.duplicate(domain, base);
        for known in (0..).map(|bits| 1 << bits).take_while(|&known| known < count) {
            let len = known.min(count - known);
            let next = self.duplicate(domain, powers.range(0, len));
            self.map(domain, Mode::Multiply, next, 1, square);
            self.copy(domain, powers.range(known, len), next);
            let squared = self.duplicate(domain, square);
            self.map(domain, Mode::Multiply, squared, 1, square);
            self.release(&[next, std::mem::replace(&mut square, squared)]);
        }
        self.release(&[square]);
        powers
    }
}
