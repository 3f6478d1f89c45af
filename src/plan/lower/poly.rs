//! Products and powers of polynomials, from cyclic convolutions whose length is a power of two.

use super::builder::Builder;
use super::digits::Spectral;
use super::split::has_large_prime;
use crate::Result;
use crate::algebra::number::squarings;
use crate::algebra::roots::{primes_for_products, root_of_unity};
use crate::algebra::{Axis, Ring};
use crate::plan::program::{Kernel, Mode};
use crate::plan::shortcut::Overlay;
use crate::plan::view::{PLANE, ROW, View};

/// Enough one-word primes have a root of order 2^25 for the products of any modulus.
const MAX_CYCLE_BITS: u32 = 25;

/// Up to this many terms, a factor is applied term by term.
const FEW_TERMS: u64 = 2;

/// From this many rows, short products go side by side with no transform.
const MANY_ROWS: u64 = 16;

/// The most terms in such a product: where a transform would need other primes, and where the modulus has its root.
const SHORT_PRODUCT: u64 = 64;
const SHORT_ROOTED_PRODUCT: u64 = 16;

/// The cost of an entry's copies, in stages.
const COPY_STAGES: f64 = 4.0;

#[derive(Clone, Copy)]
enum Cycles {
    /// One convolution of this size. If the product is longer, the terms that wrap are put right afterwards.
    Whole(u64),
    /// The long factor in overlapping blocks of this size, as one batch.
    Blocks(u64),
}

/// The order of the root with which a cyclic product of this length costs least.
pub fn product_order(len: u64) -> u64 {
    let len = if has_large_prime(len) { (2 * len).next_power_of_two() } else { len };
    if len.is_power_of_two() { len.min(1 << MAX_CYCLE_BITS) } else { len }
}

/// What one transform of each size costs under a modulus, by log2 of the size.
fn transform_costs(ring: Ring, largest: u32) -> Vec<f64> {
    let rooted = (0..=largest).rev().find(|&bits| root_of_unity(1 << bits, ring.modulus).is_some());
    let primes =
        primes_for_products(1 << largest, 1 << largest, ring.modulus).map_or(6, |primes| primes.len());
    let cost = |bits: u32| {
        let planes = if Some(bits) <= rooted { 1.0 } else { 1.2 * primes as f64 };
        planes * (f64::from(bits) + COPY_STAGES) * (1u64 << bits) as f64
    };
    (0..=largest).map(cost).collect()
}

/// The cheapest method and its cost, if any convolution is long enough. With `shared`, the short factor has one
/// row, which is transformed once for all blocks.
fn cheapest(costs: &[f64], long: u64, short: u64, shared: bool) -> Option<(f64, Cycles)> {
    let len = long + short - 1;
    let mut choices = Vec::new();
    for (&cost, size) in costs.iter().zip((0..).map(|bits| 1u64 << bits)) {
        let excess = len.saturating_sub(size);
        if excess == 0 {
            choices.push((3.0 * cost, Cycles::Whole(size)));
        } else if 4 * excess <= size {
            let ends = cheapest(costs, excess.min(long), excess.min(short), false);
            choices.extend(ends.map(|(more, _)| (3.0 * cost + more, Cycles::Whole(size))));
        }
        if excess > 0 && size > short {
            let blocks = len.div_ceil(size - short + 1) as f64;
            let transforms = if shared { 2.0 * blocks + 1.0 } else { 3.0 * blocks };
            choices.push((transforms * cost + COPY_STAGES * len as f64, Cycles::Blocks(size)));
        }
    }
    choices.into_iter().min_by(|x, y| x.0.total_cmp(&y.0))
}

impl Builder<'_> {
    /// Sets `target` to the product of two arrays, which are left as they are. Either may have one row for all.
    pub fn poly(&mut self, ring: Ring, target: View, first: View, second: View) -> Result<()> {
        let (long, short) =
            if first.row_len() >= second.row_len() { (first, second) } else { (second, first) };
        let (long_len, short_len, len) = (long.row_len(), short.row_len(), target.row_len());
        if short_len <= FEW_TERMS {
            return self.poly_by_terms(ring, target, long, short);
        }
        let most_terms = if root_of_unity(len.next_power_of_two(), ring.modulus).is_some() {
            SHORT_ROOTED_PRODUCT
        } else {
            SHORT_PRODUCT
        };
        if len <= most_terms && target.rows() >= MANY_ROWS {
            self.poly_in_planes(ring, target, [first, second]);
            return Ok(());
        }
        let largest = len.next_power_of_two().ilog2().min(MAX_CYCLE_BITS);
        let fits = 2 * short_len <= 1 << MAX_CYCLE_BITS;
        match cheapest(&transform_costs(ring, largest), long_len, short_len, short.rows() == 1)
            .filter(|_| fits)
        {
            Some((_, Cycles::Whole(size))) => self.poly_whole(ring, target, [first, second], size),
            Some((_, Cycles::Blocks(size))) => self.poly_blocks(ring, target, long, short, size),
            None => {
                let half = short_len / 2;
                self.poly(ring, target.range(0, long_len + half - 1), long, short.range(0, half))?;
                self.fill(ring, target.range(long_len + half - 1, short_len - half), 0);
                let upper = self.scratch(ring.width, target.rows(), len - half);
                self.poly(ring, upper, long, short.range(half, short_len - half))?;
                self.add(ring, target.range(half, len - half), upper);
                self.release(&[upper]);
                Ok(())
            }
        }
    }

    fn poly_by_terms(&mut self, ring: Ring, target: View, long: View, short: View) -> Result<()> {
        self.pad(ring, target, long);
        self.map(ring, Mode::Multiply, target, 1, short.range(0, 1));
        for place in 1..short.row_len() {
            let term = self.scratch(ring.width, target.rows(), long.row_len());
            self.copy(ring, term, long);
            self.map(ring, Mode::Multiply, term, 1, short.range(place, 1));
            self.add(ring, target.range(place, long.row_len()), term);
            self.release(&[term]);
        }
        Ok(())
    }

    /// The schoolbook's method, with a plane for each coefficient, so that many rows share a vector.
    fn poly_in_planes(&mut self, ring: Ring, target: View, factors: [View; 2]) {
        let (rows, len) = (target.rows(), target.row_len());
        self.note(format!("the products have only {len} terms, so each pair of coefficients is multiplied"));
        let as_planes = |array: View| {
            array.with([array.row_len(), array.rows(), 1, 1, 1], [1, array.strides[ROW], 0, 0, 0])
        };
        let [product, first, second] = [(); 3].map(|()| self.planes(ring.width, len, rows, 1));
        for (planes, factor) in [first, second].into_iter().zip(factors) {
            let terms = factor.row_len();
            self.copy(ring, planes.slice(PLANE, 0, terms), as_planes(factor));
            self.fill(ring, planes.slice(PLANE, terms, len - terms), 0);
        }
        self.step(Kernel::Multiply, ring, product, &[first, second]);
        self.copy(ring, as_planes(target), product);
        self.release(&[product, first, second]);
    }

    fn poly_whole(&mut self, ring: Ring, target: View, factors: [View; 2], size: u64) -> Result<()> {
        let (rows, len) = (target.rows(), target.row_len());
        let [many, few] = if factors[0].rows() == rows { factors } else { [factors[1], factors[0]] };
        let (spectral, within) = (cycle(ring, size), target.range(0, len.min(size)));
        let both_fit = many.row_len().max(few.row_len()) <= size;
        let has_root = spectral.has_transform() || spectral.in_blocks(self.granularity).is_some();
        if let Some(primes) = (both_fit && !has_root).then(|| spectral.primes_for_product(size)).flatten() {
            let (terms, any_words) =
                (many.row_len().min(few.row_len()), Ring::of_words(many.width.max(few.width)));
            let for_any =
                primes_for_products(size, terms, any_words.modulus).filter(|it| it.len() <= primes.len());
            if let Some(primes) = for_any {
                self.product_over_primes(&spectral, &primes, within, [many, few], size)?;
            } else {
                // Reduced factors bound the product.
                let reduced = [many, few].map(|factor| self.duplicate(ring, factor));
                self.product_over_primes(&spectral, &primes, within, reduced, size)?;
                self.release(&reduced);
            }
        } else {
            let [product, other] = [rows, few.rows()].map(|rows| self.scratch(ring.width, rows, size));
            self.wrap(ring, product, many);
            self.wrap(ring, other, few);
            self.convolve(spectral, product, other)?;
            self.release(&[other]);
            self.store(ring, Overlay::aligned(product, within));
        }
        if len > size {
            // The highest terms have wrapped onto the lowest. They come from the factors' ends alone.
            let excess = len - size;
            self.note(format!(
                "a product of {len} terms wraps at {size}, and its last {excess} are found apart"
            ));
            let [first, second] = factors.map(|factor| {
                let count = excess.min(factor.row_len());
                factor.range(factor.row_len() - count, count)
            });
            let ends = self.scratch(ring.width, rows, first.row_len() + second.row_len() - 1);
            self.poly(ring, ends, first, second)?;
            let highest = ends.range(ends.row_len() - excess, excess);
            self.copy(ring, target.range(size, excess), highest);
            self.map(ring, Mode::Add, target.range(0, excess), ring.modulus - 1, highest);
            self.release(&[ends]);
        }
        Ok(())
    }

    /// Overlap-save: each block begins with the `len(short) - 1` terms before it, where the product wraps.
    fn poly_blocks(&mut self, ring: Ring, target: View, long: View, short: View, size: u64) -> Result<()> {
        let (rows, len, overlap) = (target.rows(), target.row_len(), short.row_len() - 1);
        let step = size - overlap;
        let count = len.div_ceil(step);
        self.note(format!("the longer factor is cut into {count} overlapping blocks of {size} terms"));
        let batch = self.scratch(ring.width, rows * count, size);
        let blocks = Overlay { lines: batch, rows: long, per_row: count, step, lead: overlap };
        self.load(ring, blocks, 1);
        let copies = if short.rows() == 1 { 1 } else { count };
        let other = self.scratch(ring.width, short.rows() * copies, size);
        self.load(ring, Overlay { per_row: copies, ..Overlay::aligned(other, short) }, 1);
        self.convolve(cycle(ring, size), batch, other)?;
        self.release(&[other]);
        self.store(ring, Overlay { rows: target, ..blocks });
        Ok(())
    }

    /// Sets `target` to a power of `base`.
    pub fn poly_power(&mut self, ring: Ring, target: View, base: View, exponent: u64) -> Result<()> {
        let (rows, len) = (target.rows(), target.row_len());
        let size = len.next_power_of_two();
        if exponent < 2 || root_of_unity(size, ring.modulus).is_some() {
            let power = self.scratch(ring.width, rows, size);
            self.load(ring, Overlay::aligned(power, base), 1);
            if exponent != 1 {
                self.power(cycle(ring, size), power, exponent)?;
            }
            self.store(ring, Overlay::aligned(power, target));
            return Ok(());
        }
        self.note(format!("no root of order {size}: square and multiply"));
        let mut power = self.duplicate(ring, base);
        for squares in squarings(exponent) {
            let factor = if squares { power } else { base };
            let next_len = power.row_len() + factor.row_len() - 1;
            let next = if next_len == len { target } else { self.scratch(ring.width, rows, next_len) };
            self.poly(ring, next, power, factor)?;
            self.release(&[std::mem::replace(&mut power, next)]);
        }
        Ok(())
    }
}

fn cycle(ring: Ring, size: u64) -> Spectral {
    Spectral::new(ring, (size > 1).then_some(Axis::cycle(size)).as_slice())
}
