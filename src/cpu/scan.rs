//! Scans of lines that don't fill a vector. One addition an entry is less work than packing them.

use bytemuck::Pod;

use super::kernels::Lines;
use super::lanes::Limb;
use crate::algebra::{Domain, NumberType, Ring, Semiring};

#[derive(Clone, Copy)]
pub struct ScalarScan<'a> {
    pub lines: Lines<'a>,
    pub reversed: bool,
    pub backward: bool,
}

impl ScalarScan<'_> {
    pub fn run(&self, domain: &Domain) {
        match domain {
            Domain::PackedBits => self.sums(|x: u32, y| x ^ y),
            Domain::Floats { width: 1 } => self.with::<f32>(|x, y| x + y, |x, y| x - y),
            Domain::Floats { .. } => self.with::<f64>(|x, y| x + y, |x, y| x - y),
            Domain::Residues(ring) | Domain::Integers(ring) => match ring.width {
                1 => self.modulo::<u32>(ring),
                2 => self.modulo::<u64>(ring),
                _ => self.modulo::<u128>(ring),
            },
            &Domain::Semiring(semiring, number) => match (semiring, number) {
                (Semiring::LogSumExp, NumberType::F32) => {
                    self.sums(|x: f32, y| log_sum(x.into(), y.into()) as f32)
                }
                (Semiring::LogSumExp, _) => self.sums(log_sum),
                (_, NumberType::F32) => self.choices::<f32>(semiring),
                (_, NumberType::F64) => self.choices::<f64>(semiring),
                (_, NumberType::I32) => self.choices::<i32>(semiring),
                _ => self.choices::<i64>(semiring),
            },
        }
    }

    fn choices<T: Pod + PartialOrd>(&self, semiring: Semiring) {
        let takes_least = semiring.takes_least();
        self.sums(|x: T, y| if (y < x) == takes_least { y } else { x });
    }

    fn sums<T: Pod>(&self, add: impl Fn(T, T) -> T) {
        self.with(add, |_, _| unreachable!("no job in a semiring subtracts"));
    }

    fn modulo<T: Limb>(&self, ring: &Ring) {
        let modulus = T::truncate(ring.modulus);
        self.with::<T>(|x, y| x.add_mod(y, modulus), |x, y| x.sub_mod(y, modulus));
    }

    fn with<T: Pod>(&self, add: impl Fn(T, T) -> T, sub: impl Fn(T, T) -> T) {
        let (Self { lines, reversed, backward }, width) = (*self, size_of::<T>() / 4);
        for block in 0..lines.blocks {
            for column in 0..lines.columns {
                let place = |step: usize| {
                    let row = if reversed { lines.len - 1 - step } else { step };
                    ((block * lines.len + row) * lines.stride + column) * width
                };
                let mut sum: T = lines.words.read(place(0));
                for at in (1..lines.len).map(place) {
                    let entry: T = lines.words.read(at);
                    let result = if backward { sub(entry, sum) } else { add(sum, entry) };
                    sum = if backward { entry } else { result };
                    lines.words.write(at, result);
                }
            }
        }
    }
}

fn log_sum(x: f64, y: f64) -> f64 {
    // The gap between two infinities would be NaN.
    if x == y { x + std::f64::consts::LN_2 } else { x.max(y) + (-(x - y).abs()).exp().ln_1p() }
}
