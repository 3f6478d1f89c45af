//! Products and remainders of very long integers, in parts that are each short enough for a job to be cancelled.
//!
//! num-bigint cannot be interrupted, and one division of ten million digits takes it many seconds. So the top levels of
//! its methods are repeated here, and it gets only the parts.

use num_bigint::{BigInt, BigUint};

use crate::Result;
use crate::progress::Meter;

/// num-bigint takes some tens of milliseconds over numbers of this many bits.
const BITS_AT_ONCE: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub struct LongArithmetic<'a> {
    meter: &'a Meter<'a>,
    bits_at_once: u64,
}

impl<'a> LongArithmetic<'a> {
    pub fn new(meter: &'a Meter<'a>) -> Self {
        Self { meter, bits_at_once: if meter.is_followed() { BITS_AT_ONCE } else { u64::MAX } }
    }

    pub fn product(self, x: &BigUint, y: &BigUint) -> Result<BigUint> {
        self.meter.poll()?;
        let (long, short) = if x.bits() < y.bits() { (y, x) } else { (x, y) };
        if long.bits() <= self.bits_at_once {
            return Ok(x * y);
        }
        if 3 * short.bits() > 2 * long.bits() {
            return self.by_thirds(long, short);
        }
        let half = long.bits() / 2;
        let (high, low) = split(long, half);
        Ok((self.product(&high, short)? << half) + self.product(&low, short)?)
    }

    /// Toom and Cook's method. Each factor is a quadratic in 2^third, and their product follows from its values at 0,
    /// 1, -1, 2 and infinity.
    fn by_thirds(self, long: &BigUint, short: &BigUint) -> Result<BigUint> {
        let third = long.bits().div_ceil(3);
        let values_of = |number: &BigUint| {
            let (upper, low) = split(number, third);
            let (high, middle) = split(&upper, third);
            let [low, middle, high] = [low, middle, high].map(BigInt::from);
            let (even, at_two) = (&low + &high, &low + (&middle << 1u8) + (&high << 2u8));
            [low, &even + &middle, even - middle, at_two, high]
        };
        let mut values = values_of(long);
        for (value, other) in values.iter_mut().zip(values_of(short)) {
            let magnitude = self.product(value.magnitude(), other.magnitude())?;
            *value = BigInt::from_biguint(value.sign() * other.sign(), magnitude);
        }
        let [c0, at_one, at_minus_one, at_two, c4] = values;
        let c2 = ((&at_one + &at_minus_one) >> 1u8) - &c0 - &c4;
        let c1_plus_c3 = (at_one - at_minus_one) >> 1u8;
        let c1_plus_4c3 = (at_two - &c0 - (&c2 << 2u8) - (&c4 << 4u8)) >> 1u8;
        let c3 = (c1_plus_4c3 - &c1_plus_c3) / 3u8;
        let c1 = c1_plus_c3 - &c3;
        Ok([c3, c2, c1, c0].into_iter().fold(c4, |upper, next| (upper << third) + next).into_parts().1)
    }

    pub fn remainder(self, dividend: &BigUint, divisor: &BigUint) -> Result<BigUint> {
        self.meter.poll()?;
        if dividend.bits() <= self.bits_at_once {
            return Ok(dividend % divisor);
        }
        Ok(self.divide(dividend, divisor)?.1)
    }

    /// The quotient and the remainder, by Burnikel and Ziegler's recursion.
    fn divide(self, dividend: &BigUint, divisor: &BigUint) -> Result<(BigUint, BigUint)> {
        self.meter.poll()?;
        if dividend.bits() <= self.bits_at_once || dividend < divisor {
            let quotient = dividend / divisor;
            let remainder = dividend - &quotient * divisor;
            return Ok((quotient, remainder));
        }
        let quotient_bits = dividend.bits() - divisor.bits();
        let Some(dropped @ 1..) = divisor.bits().checked_sub(quotient_bits + 2) else {
            // The quotient is as long as the divisor, or longer, so find it in two halves.
            let half = quotient_bits.div_ceil(2);
            let (high, low) = split(dividend, half);
            let (upper, rest) = self.divide(&high, divisor)?;
            let (lower, rest) = self.divide(&((rest << half) + low), divisor)?;
            return Ok(((upper << half) + lower, rest));
        };
        // A short quotient depends only on the top bits of both. Those give it, or one more.
        let ((top, bottom), (divisor_top, divisor_bottom)) =
            (split(dividend, dropped), split(divisor, dropped));
        let (mut quotient, rest) = self.divide(&top, &divisor_top)?;
        let (mut rest, excess) = ((rest << dropped) + bottom, self.product(&quotient, &divisor_bottom)?);
        while rest < excess {
            rest += divisor;
            quotient -= 1u8;
        }
        Ok((quotient, rest - excess))
    }
}

/// The part of a number above its lowest `bits`, and those bits.
fn split(number: &BigUint, bits: u64) -> (BigUint, BigUint) {
    let high = number >> bits;
    let low = number - (&high << bits);
    (high, low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::Random;

    #[test]
    fn products_and_remainders_in_parts_are_those_of_num_bigint() {
        let (meter, mut random) = (Meter::silent(), Random(1));
        let in_parts = LongArithmetic { meter: &meter, bits_at_once: 64 };
        let mut number = || {
            // Runs of zeros and of ones are where an estimated quotient is wrong.
            let (len, any) = (random.below(60), random.word() as u32);
            BigUint::new((0..len).map(|_| random.pick(&[0, u32::MAX, any])).collect()) >> random.below(32)
        };
        for _ in 0..2000 {
            let (x, y) = (number(), number() + 1u8);
            assert_eq!(in_parts.product(&x, &y).unwrap(), &x * &y);
            for dividend in [&x * &y, (&x + 1u8) * &y - 1u8, x] {
                assert_eq!(in_parts.divide(&dividend, &y).unwrap(), (&dividend / &y, &dividend % &y));
            }
        }
    }
}
