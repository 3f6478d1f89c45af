//! Work on runs of entries, each on its own. A run may have any length.

use crate::algebra::Domain;
use crate::cpu::lanes::{Factor, Lanes, unrolled};
use crate::cpu::words::{Words, WordsMut};
use crate::plan::program::Mode;

/// A constant factor of [`map`], made ready for its mode. `None` is the factor 1, which needs no product.
#[derive(Clone, Copy)]
pub struct Scale(Option<Factor>);

impl Scale {
    pub const ONE: Self = Self(None);

    pub fn new(domain: &Domain, mode: Mode, factor: u128) -> Self {
        match mode {
            // It makes up for the product of two plain residues as well.
            Mode::Multiply => Self(Some(Factor::new(domain, domain.encode(factor)))),
            _ => Self((factor != 1).then(|| Factor::new(domain, factor))),
        }
    }

    pub fn factor(self) -> Option<Factor> {
        self.0
    }
}

#[inline(always)]
pub fn map<L: Lanes>(ring: L, target: WordsMut, source: Words, mode: Mode, Scale(scale): Scale) {
    let factor = ring.factor(scale.unwrap_or_default());
    let odd = ring.known_odd();
    // The commonest cases have loops with no test in them.
    match (mode, scale) {
        (Mode::Set, None) => zip_runs(
            ring,
            target,
            source,
            #[inline(always)]
            |_, y| ring.reduced(y),
        ),
        (Mode::Add, Some(_)) if const { L::SUMS_LAZILY } => zip_runs(
            ring,
            target,
            source,
            #[inline(always)]
            |x, y| ring.add(x, ring.scaled(y, factor)),
        ),
        (Mode::Multiply, _) if ring.is_odd() => zip_runs(
            ring,
            target,
            source,
            #[inline(always)]
            |x, y| odd.scaled(odd.mul(y, x), factor),
        ),
        _ => zip_runs(
            ring,
            target,
            source,
            #[inline(always)]
            |x, mut y| {
                if mode == Mode::Multiply {
                    y = ring.mul(y, x);
                }
                y = if scale.is_some() { ring.scaled(y, factor) } else { ring.reduced(y) };
                if mode == Mode::Add { ring.add(x, y) } else { y }
            },
        ),
    }
}

/// Replaces each vector of the target by a function of it and the source's.
#[inline(always)]
fn zip_runs<L: Lanes>(
    ring: L,
    mut target: WordsMut,
    source: Words,
    new: impl Fn(L::Vector, L::Vector) -> L::Vector,
) {
    let mut source = source.slice(0, target.len());
    while target.len() >= L::WORDS {
        let (ours, theirs) = (target.take(L::WORDS), source.take(L::WORDS));
        ring.store(ours, 0, new(ring.load(ours, 0), ring.load(theirs, 0)));
    }
    if target.len() > 0 {
        ring.store_rest(target, 0, new(ring.load_rest(target, 0), ring.load_rest(source, 0)));
    }
}

/// `factor * x^exponent` for a positive exponent. `encoder` is 1, encoded twice.
#[inline(always)]
pub fn power<L: Lanes>(ring: L, words: WordsMut, exponent: u64, encoder: u128, factor: u128) {
    // Each product waits for the one before, so a whole chunk takes each step together.
    const CHUNK: usize = 32;
    let mut bases = [ring.splat(0); CHUNK];
    for first in (0..words.len()).step_by(CHUNK * L::WORDS) {
        let bases = &mut bases[..(words.len() - first).div_ceil(L::WORDS).min(CHUNK)];
        let mut powers = [ring.splat(0); CHUNK];
        for (index, (base, power)) in bases.iter_mut().zip(&mut powers).enumerate() {
            *base = ring.mul(ring.load_rest(words, first + index * L::WORDS), ring.splat(encoder));
            *power = *base;
        }
        let powers = &mut powers[..bases.len()];
        for bit in (0..exponent.ilog2()).rev() {
            for power in powers.iter_mut() {
                *power = ring.mul(*power, *power);
            }
            if exponent >> bit & 1 == 1 {
                for (power, base) in powers.iter_mut().zip(bases.iter()) {
                    *power = ring.mul(*power, *base);
                }
            }
        }
        for (index, power) in powers.iter().enumerate() {
            ring.store_rest(words, first + index * L::WORDS, ring.mul(*power, ring.splat(factor)));
        }
    }
}

/// The sum of some runs of any words, less the sum of others. The target may be one of them.
#[inline(always)]
pub fn sum<L: Lanes>(ring: L, target: WordsMut, plus: &[Words], minus: &[Words]) {
    const GROUP: usize = 4;
    let whole = target.len() / (GROUP * L::WORDS) * (GROUP * L::WORDS);
    if let ([x, y], []) | ([x], [y]) = (plus, minus) {
        for at in (0..whole).step_by(GROUP * L::WORDS) {
            let target = target.slice(at, GROUP * L::WORDS);
            let (x, y) = (x.slice(at, GROUP * L::WORDS), y.slice(at, GROUP * L::WORDS));
            let mut terms = [ring.splat(0); 2 * GROUP];
            unrolled!(place < GROUP => (terms[place], terms[GROUP + place]) = (ring.load(x, place * L::WORDS), ring.load(y, place * L::WORDS)));
            ring.reduce(&mut terms);
            if minus.is_empty() {
                unrolled!(place < GROUP => ring.store(target, place * L::WORDS, ring.add(terms[place], terms[GROUP + place])));
            } else {
                unrolled!(place < GROUP => ring.store(target, place * L::WORDS, ring.sub(terms[place], terms[GROUP + place])));
            }
        }
    } else {
        for at in (0..whole).step_by(GROUP * L::WORDS) {
            let mut sums = [ring.splat(0); GROUP];
            for (index, run) in plus.iter().chain(minus).enumerate() {
                let (run, mut terms) = (run.slice(at, GROUP * L::WORDS), sums);
                unrolled!(place < GROUP => terms[place] = ring.load(run, place * L::WORDS));
                ring.reduce(&mut terms);
                if index < plus.len() {
                    unrolled!(place < GROUP => sums[place] = ring.add(sums[place], terms[place]));
                } else {
                    unrolled!(place < GROUP => sums[place] = ring.sub(sums[place], terms[place]));
                }
            }
            let target = target.slice(at, GROUP * L::WORDS);
            unrolled!(place < GROUP => ring.store(target, place * L::WORDS, sums[place]));
        }
    }
    for at in (whole..target.len()).step_by(L::WORDS) {
        let mut sum = ring.splat(0);
        for (index, run) in plus.iter().chain(minus).enumerate() {
            let term = ring.reduced(ring.load_rest(run.slice(0, target.len()), at));
            sum = if index < plus.len() { ring.add(sum, term) } else { ring.sub(sum, term) };
        }
        ring.store_rest(target, at, sum);
    }
}

/// The product of polynomials modulo `x^P + 1`, with a run for each of the P coefficients.
#[inline(always)]
pub fn multiply_planes<L: Lanes>(
    ring: L,
    target: &[WordsMut],
    first: &[Words],
    second: &[Words],
    encoder: u128,
) {
    let planes = target.len();
    // The second factor from x^-P up, so that every coefficient of the product is one dot product.
    let (mut ours, mut theirs) = (vec![ring.splat(0); planes], vec![ring.splat(0); 2 * planes]);
    for at in (0..target[0].len()).step_by(L::WORDS) {
        for plane in 0..planes {
            ours[plane] = ring.mul(ring.load_rest(first[plane], at), ring.splat(encoder));
            theirs[planes + plane] = ring.load_rest(second[plane], at);
            theirs[plane] = ring.sub(ring.splat(0), theirs[planes + plane]);
        }
        for (plane, &run) in target.iter().enumerate() {
            let window = &theirs[plane + 1..][..planes];
            let [sum] = ring.dots(
                planes,
                #[inline(always)]
                |i| ours[i],
                #[inline(always)]
                |i, _| window[planes - 1 - i],
            );
            ring.store_rest(run, at, sum);
        }
    }
}
