//! A transform that the caller sees. It must exist under the modulus itself, and keep to the caller's conventions.

use super::builder::Builder;
use super::digits::Spectral;
use super::recipe::Root;
use super::split::is_bit_reversed;
use crate::algebra::number::is_prime;
use crate::algebra::roots::primes_with_root;
use crate::algebra::{Domain, float};
use crate::error::refuse;
use crate::plan::conventions::{chosen_root_order, pointer_to_fips_203};
use crate::plan::program::{Butterfly, Leg, LegKind, Mode, Transform};
use crate::plan::request::Request;
use crate::plan::shape::Dimension;
use crate::plan::view::{MID, View};
use crate::{Job, Norm, Order, Result};

/// The length and the stride of a digit, or of a dimension.
type Extent = (u64, u64);

impl Builder<'_> {
    /// It gives the output.
    pub fn transform(&mut self, request: &Request, input: View, inverse: bool) -> Result<View> {
        let (job, domain) = (&request.job, request.domain);
        let spectral =
            Spectral { chosen_root: chosen_root(job, domain), ..Spectral::new(domain, &request.axes) };
        check_exists(job, &spectral)?;
        let factor = match job.conventions.norm {
            Norm::Ortho => float::constant(1.0 / (spectral.gain() as f64).sqrt()),
            _ if job.divides() => spectral.scale(),
            _ => 1,
        };
        if job.conventions.order == Order::Sequency {
            let array = self.padded(domain, request, &[input], 0);
            self.in_sequency_order(domain, array, &worked(request, |it| it.work), factor);
            return Ok(self.cropped(request, array));
        }

        let (mut reversals, mut unsorted) = (Vec::new(), spectral.dfts());
        if job.conventions.order == Order::Reversed {
            for (len, stride) in worked(request, |it| it.result) {
                // An NTT leaves its spectrum in this very order.
                let ntt = unsorted.iter().position(|dft| (dft.len(), dft.stride) == (len, stride));
                match ntt.filter(|_| is_bit_reversed(len, self.granularity.ntt_bits)) {
                    Some(place) => _ = unsorted.remove(place),
                    None => reversals.push((len, stride)),
                }
            }
        }
        if !inverse {
            let array = self.padded(domain, request, &[input], 0);
            self.one_way(&spectral, array, false, factor)?;
            unsorted.iter().for_each(|&dft| self.sort_spectrum(dft, array, false));
            let output = self.cropped(request, array);
            self.reverse_each(output, &reversals);
            return Ok(output);
        }
        // The spectrum has the result's shape. If the work's is larger, the input has that shape already.
        let is_cropped = request.row_len < request.work_len;
        self.reverse_each(input, if is_cropped { &reversals } else { &[] });
        let array = self.padded(domain, request, &[input], 0);
        self.reverse_each(array, if is_cropped { &[] } else { &reversals });
        unsorted.iter().for_each(|&dft| self.sort_spectrum(dft, array, true));
        self.one_way(&spectral, array, true, factor)?;
        Ok(self.cropped(request, array))
    }

    fn reverse_each(&mut self, array: View, dimensions: &[Extent]) {
        for &(len, stride) in dimensions.iter().filter(|&&(len, _)| len > 2) {
            self.reverse(array.as_words(), len, stride * array.width);
        }
    }

    /// Row s of Walsh's matrix is the row of Hadamard's at the Gray code of s, reversed. The reversal may as well be
    /// done to the input. The matrix is symmetric, so it is its own inverse up to a factor.
    fn in_sequency_order(&mut self, domain: Domain, array: View, dimensions: &[Extent], factor: u128) {
        self.reverse_each(array, dimensions);
        let (mut legs, most) = (Vec::new(), 1 << self.granularity.ntt_bits);
        for &(mut len, stride) in dimensions {
            while len > most {
                // The stages below see no bit of a leg above. Where its lowest is set, their first one's results must
                // change places, which is to negate its second input.
                len /= most;
                legs.push(gray_leg(most, len * stride));
                let upper = Transform::one_way(std::mem::take(&mut legs), false, 1);
                self.transform_step(domain, upper, array, &[]);
                let last_quarter = array.digit(4, len * stride / 2).slice(MID, 3, 1);
                self.map(domain, Mode::Set, last_quarter, domain.minus_one(), last_quarter);
            }
            legs.extend((len > 1).then(|| gray_leg(len, stride)));
        }
        self.transform_step(domain, Transform::one_way(legs, false, factor), array, &[]);
    }
}

fn gray_leg(len: u64, stride: u64) -> Leg {
    Leg { kind: LegKind::Stages(Butterfly::Gray, None), len, stride }
}

/// The dimensions that are worked along, outermost first, where each has the length that `len` gives.
fn worked(request: &Request, len: fn(&Dimension) -> u64) -> Vec<Extent> {
    let mut stride: u64 = request.dimensions.iter().map(len).product();
    let extent = |dimension: &Dimension| {
        stride /= len(dimension);
        dimension.is_worked.then_some((len(dimension), stride))
    };
    request.dimensions.iter().filter_map(extent).collect()
}

fn chosen_root(job: &Job, domain: Domain) -> Option<Root> {
    let ring = *domain.ring()?;
    let value = u128::from(job.conventions.root?) % ring.modulus;
    Some(Root { ring, value, order: chosen_root_order(job.op()?).ok()? })
}

fn check_exists(job: &Job, spectral: &Spectral) -> Result<()> {
    let (modulus, order) = (job.modulus, spectral.order());
    let prime = u64::try_from(modulus.get()).is_ok_and(is_prime);
    if order > 2 && !(prime && spectral.has_transform()) {
        let example =
            primes_with_root(order).next().map_or("none is below 2^32".into(), |p| format!("such as {p}"));
        let pointer = job.op().map(|op| pointer_to_fips_203(op, modulus)).unwrap_or_default();
        refuse!(
            "{job} doesn't exist modulo {modulus}: it needs a root of unity of order {order}, so a prime \
             modulus p where {order} divides p - 1 ({example}). `convolve` and `power` work under any modulus{pointer}"
        );
    }
    if job.divides() && spectral.divisor() > 1 {
        refuse!(
            "{job} doesn't exist modulo {modulus}: it divides by {}, which has no inverse there. Use an odd \
             modulus; `convolve` and `power` work under any",
            spectral.gain()
        );
    }
    Ok(())
}
