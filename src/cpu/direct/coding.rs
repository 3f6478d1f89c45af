//! Turns entries into the lanes that a direct sum works on, and back.

use bytemuck::Pod;

use crate::algebra::NumberType;
use crate::cpu::lanes::InstructionSet;
use crate::cpu::words::{Words, WordsMut};

#[derive(Clone, Copy)]
pub struct Coding {
    pub instructions: InstructionSet,
    pub entry: NumberType,
    pub lane: NumberType,
    /// Whether a lane is minus its entry. That turns a greatest sum into a least one, so one kernel serves both.
    pub negates: bool,
    /// The bits of the lane for the zero.
    pub zero: u128,
    /// For integers: what is then added to a finite value, which may bring it into a narrower type.
    pub offset: i128,
    /// For integers: the lanes from this one up all stand for the zero.
    pub limit: i128,
}

impl Coding {
    pub fn encode(&self, lanes: WordsMut, entries: Words) {
        self.convert::<true>(lanes, entries);
    }

    pub fn decode(&self, entries: WordsMut, lanes: Words) {
        self.convert::<false>(entries, lanes);
    }

    fn convert<const ENCODES: bool>(&self, target: WordsMut, source: Words) {
        if self.entry.is_float() && !self.negates {
            return target.copy_from(source);
        }
        self.instructions.vectorize(
            #[inline(always)]
            || match self.entry {
                // Unlike a change of sign, this never gives -0.
                NumberType::F32 => each(target, source, |value: f32| 0.0 - value),
                NumberType::F64 => each(target, source, |value: f64| 0.0 - value),
                NumberType::I32 => self.integers::<i32, ENCODES>(target, source),
                NumberType::I64 => self.integers::<i64, ENCODES>(target, source),
                _ => self.integers::<i128, ENCODES>(target, source),
            },
        );
    }

    #[inline(always)]
    fn integers<E: Signed, const ENCODES: bool>(&self, target: WordsMut, source: Words) {
        match self.lane {
            NumberType::I32 => self.between::<E, i32, ENCODES>(target, source),
            NumberType::I64 => self.between::<E, i64, ENCODES>(target, source),
            _ => self.between::<E, i128, ENCODES>(target, source),
        }
    }

    /// The complement of x is `-x - 1`. Unlike its negative, that makes the two infinities change places.
    #[inline(always)]
    fn between<E: Signed, L: Signed, const ENCODES: bool>(&self, target: WordsMut, source: Words) {
        let (flips, offset) = (E::wrapped(-i128::from(self.negates)), self.offset + i128::from(self.negates));
        if const { ENCODES } {
            let (zero, offset) = (L::wrapped(self.zero as i128), L::wrapped(offset));
            let lane = |entry: E| match entry ^ flips {
                value if value == E::MAX => zero,
                value if value == E::MIN => L::MIN,
                value => L::wrapped(value.into()).plus(offset),
            };
            each(target, source, lane);
        } else {
            let (limit, offset) = (L::wrapped(self.limit), E::wrapped(offset.wrapping_neg()));
            let value = |lane: L| match lane {
                _ if lane >= limit => E::MAX,
                _ if lane == L::MIN => E::MIN,
                _ => E::wrapped(lane.into()).plus(offset),
            };
            each(target, source, |lane| value(lane) ^ flips);
        }
    }
}

#[inline(always)]
fn each<From: Pod, To: Pod>(target: WordsMut, source: Words, change: impl Fn(From) -> To) {
    target.convert_from(source, source.len() / (size_of::<From>() / 4), change);
}

trait Signed: Pod + Ord + Into<i128> + std::ops::BitXor<Output = Self> {
    const MIN: Self;
    const MAX: Self;
    /// The low bits of any integer.
    fn wrapped(value: i128) -> Self;
    /// It wraps too.
    fn plus(self, other: Self) -> Self;
}

macro_rules! signed {
    ($($type:ty),*) => {$(
        impl Signed for $type {
            const MIN: Self = <$type>::MIN;
            const MAX: Self = <$type>::MAX;

            #[inline(always)]
            fn wrapped(value: i128) -> Self {
                value as Self
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
        }
    )*};
}

signed!(i32, i64, i128);
