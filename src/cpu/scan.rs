//! Scans of lines that don't fill a vector. One addition an entry is less work than packing them.

use bytemuck::Pod;

use super::kernels::Lines;
use super::lanes::Limb;
use crate::algebra::{Domain, Ring};

#[derive(Clone, Copy)]
pub struct ScalarScan<'a> {
    pub lines: Lines<'a>,
    pub reversed: bool,
    pub backward: bool,
}

impl ScalarScan<'_> {
    pub fn run(&self, domain: &Domain) {
        match domain {
            Domain::Floats { width: 1 } => self.with::<f32>(|x, y| x + y, |x, y| x - y),
            Domain::Floats { .. } => self.with::<f64>(|x, y| x + y, |x, y| x - y),
            Domain::Residues(ring) | Domain::Integers(ring) => match ring.width {
                1 => self.modulo::<u32>(ring),
                2 => self.modulo::<u64>(ring),
                _ => self.modulo::<u128>(ring),
            },
        }
    }

    fn modulo<T: Limb>(&self, ring: &Ring) {
        let modulus = T::truncate(ring.modulus);
        self.with::<T>(|x, y| x.add_mod(y, modulus), |x, y| x.sub_mod(y, modulus));
    }

    fn with<T: Pod>(&self, add: impl Fn(T, T) -> T, sub: impl Fn(T, T) -> T) {
        let (Self { lines, reversed, backward }, width) = (*self, size_of::<T>() / 4);
        for block in 0..lines.blocks {
            for column in 0..lines.columns {
                let mut sum = T::zeroed();
                for step in 0..lines.len {
                    let row = if reversed { lines.len - 1 - step } else { step };
                    let at = ((block * lines.len + row) * lines.stride + column) * width;
                    let entry: T = lines.words.read(at);
                    let result = if backward { sub(entry, sum) } else { add(sum, entry) };
                    sum = if backward { entry } else { result };
                    lines.words.write(at, result);
                }
            }
        }
    }
}
