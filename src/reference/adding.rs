//! Products along the digits that add, and entry by entry along the others.

use super::axes::Axis;
use super::cyclic::{self, Cycle};
use super::residues::Residues;

/// The axes are least significant first, and the factors are reduced.
pub fn product(axes: &[Axis], a: &[u64], b: &[u64], ring: Residues) -> Vec<u64> {
    let strides = || axes.iter().scan(1, |span, axis| Some(std::mem::replace(span, *span * axis.len())));
    let cycles: Vec<Cycle> =
        axes.iter().zip(strides()).filter_map(|(axis, stride)| axis.cycle(stride)).collect();
    let truncating: Vec<usize> =
        (0..axes.len()).filter(|&place| matches!(axes[place], Axis::Trunc(_))).collect();
    let Some(&place) = truncating.first() else { return cyclic::product(&cycles, a, b, ring) };
    if cycles.is_empty() && truncating.len() > 2 {
        let mut sum = vec![0; a.len()];
        add_terms(axes, &mut sum, a, b, ring);
        return sum;
    }
    // Twice as long, the digit never wraps.
    let (len, mut longer) = (axes[place].len(), axes.to_vec());
    longer[place] = Axis::Add(2 * len);
    let span = len * strides().nth(place).expect("it is one of them");
    let padded = |values: &[u64]| values.chunks(span).flat_map(|run| ring.padded(run, 2 * span)).collect();
    let [a, b]: [Vec<u64>; 2] = [a, b].map(padded);
    product(&longer, &a, &b, ring).chunks(2 * span).flat_map(|run| &run[..span]).copied().collect()
}

/// Term by term, where no digit wraps.
fn add_terms(axes: &[Axis], sum: &mut [u64], a: &[u64], b: &[u64], ring: Residues) {
    let [lower @ .., top] = axes else { return sum[0] = ring.add(sum[0], ring.mul(a[0], b[0])) };
    let part = a.len() / top.len();
    for (t, sum) in sum.chunks_mut(part).enumerate() {
        for i in if top.adds() { 0..=t } else { t..=t } {
            let j = if top.adds() { t - i } else { t };
            add_terms(lower, sum, &a[i * part..][..part], &b[j * part..][..part], ring);
        }
    }
}
