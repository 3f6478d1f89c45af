//! The polynomials behind exp and log, which the compiler works out from Taylor's series.

use std::f64::consts::LN_2;

const ROOM: usize = 16;

/// A polynomial that is close to a function throughout an interval.
pub struct Fitted {
    /// The constant comes first.
    pub coefficients: [f64; ROOM],
    pub count: usize,
}

impl Fitted {
    /// `(e^x - 1) / x` within `(log 2) / 2` of 0, for a float with this many bits after the point.
    pub const fn exp(places: u32) -> Self {
        let (mut coefficients, mut order) = ([1.0; ROOM], 1);
        while order < ROOM {
            coefficients[order] = coefficients[order - 1] / (order + 1) as f64;
            order += 1;
        }
        Self::shortened(coefficients, if places < 32 { 6 } else { 11 }, 0.0, LN_2 / 2.0)
    }

    /// `2 atanh(z) / z` as a function of the square of z, for z within 0.172 of 0.
    pub const fn atanh(places: u32) -> Self {
        let (mut coefficients, mut order) = ([0.0; ROOM], 0);
        while order < ROOM {
            coefficients[order] = 2.0 / (2 * order + 1) as f64;
            order += 1;
        }
        let half = 0.172 * 0.172 / 2.0;
        Self::shortened(coefficients, if places < 32 { 4 } else { 8 }, half, half)
    }

    /// Cancels each higher term with a multiple of Chebyshev's polynomial of that degree. Of all polynomials with the same
    /// leading term, that is the smallest within `radius` of `centre`.
    const fn shortened(mut coefficients: [f64; ROOM], count: usize, centre: f64, radius: f64) -> Self {
        let mut degree = ROOM - 1;
        while degree >= count {
            let (chebyshev, leading, mut order) =
                (monic_chebyshev(degree, centre, radius), coefficients[degree], 0);
            while order <= degree {
                coefficients[order] -= leading * chebyshev[order];
                order += 1;
            }
            degree -= 1;
        }
        Self { coefficients, count }
    }
}

const fn monic_chebyshev(degree: usize, centre: f64, radius: f64) -> [f64; ROOM] {
    let (mut earlier, mut latest, mut reached) = ([0.0; ROOM], [0.0; ROOM], 0);
    latest[0] = 1.0;
    while reached < degree {
        let (weight, mut next, mut order) =
            (radius * radius / if reached == 1 { 2.0 } else { 4.0 }, [0.0; ROOM], 0);
        while order < ROOM {
            let raised = if order > 0 { latest[order - 1] } else { 0.0 };
            next[order] = raised - centre * latest[order] - weight * earlier[order];
            order += 1;
        }
        (earlier, latest, reached) = (latest, next, reached + 1);
    }
    latest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_is_within_two_roundings_of_the_standard_librarys_function() {
        let at = |fitted: Fitted, x: f64| {
            fitted.coefficients[..fitted.count].iter().rfold(0.0, |high, low| high * x + low)
        };
        for (places, precision) in [(23, f64::from(f32::EPSILON) / 4.0), (52, 2.0 * f64::EPSILON)] {
            for part in (-1000..=1000).map(|step| f64::from(step) / 1000.0) {
                let (x, z) = (part * LN_2 / 2.0, part * 0.172);
                assert!((x * at(Fitted::exp(places), x) - x.exp_m1()).abs() <= precision * x.abs(), "{x}");
                assert!(
                    (z * at(Fitted::atanh(places), z * z) - 2.0 * z.atanh()).abs()
                        <= 2.0 * precision * z.abs(),
                    "{z}"
                );
            }
        }
    }
}
