//! Each step computed straight from its definition, in 128-bit integers.

use crate::algebra::Ring;
use crate::plan::program::{Butterfly, Kernel, Leg, LegKind, Middle, Mode, Step, Transform};
use crate::plan::view::{Dims, INNER, MID, PLANE, View, point_of};

fn entry(words: &[u32], width: u64, index: u64) -> u128 {
    let limbs = &words[(index * width) as usize..][..width as usize];
    limbs.iter().rev().fold(0, |high, &limb| high << 32 | u128::from(limb))
}

pub fn set_entry(words: &mut [u32], width: u64, index: u64, value: u128) {
    (0..width).for_each(|limb| words[(index * width + limb) as usize] = (value >> (32 * limb)) as u32);
}

fn points(view: View) -> impl Iterator<Item = Dims> {
    (0..view.entries()).map(move |index| point_of(index, view.shape))
}

fn moved(mut point: Dims, dim: usize, to: u64) -> Dims {
    point[dim] = to;
    point
}

fn subsets(set: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(set), move |&it| (it > 0).then(|| (it - 1) & set))
}

fn sum(ring: Ring, terms: impl IntoIterator<Item = u128>) -> u128 {
    terms.into_iter().fold(0, |sum, term| (sum + term) % ring.modulus)
}

fn signed(ring: Ring, negative: bool, value: u128) -> u128 {
    if negative { (ring.modulus - value) % ring.modulus } else { value }
}

/// The target's buffer after a step.
pub fn apply(step: &Step, buffers: &[Vec<u32>]) -> Vec<u32> {
    let (Step { target, ref sources, .. }, ring) = (step.clone(), *step.domain.ring().unwrap());
    let raw = |view: View, point| entry(&buffers[view.buffer], view.width, view.at(point));
    let read = |view: View, point| raw(view, point) % ring.modulus;
    let plane = |source: usize, point, plane| read(sources[source], moved(point, PLANE, plane));
    let planes = target.shape[PLANE];
    // The coefficient of x^p[PLANE] in x^shift times a source's polynomial.
    let shifted = |source: usize, p: Dims, shift: u64, negacyclic: bool| {
        let from = (p[PLANE] + planes - shift % planes) % planes;
        signed(ring, negacyclic && (from + shift) / planes % 2 == 1, plane(source, p, from))
    };
    let value = |p: Dims| match step.kernel {
        Kernel::Fill(value) => value.into(),
        Kernel::Map { mode, factor } => match (mode, ring.mul(factor, read(sources[0], p))) {
            (Mode::Set, value) => value,
            (Mode::Add, value) => sum(ring, [value, read(target, p)]),
            (Mode::Multiply, value) => ring.mul(value, read(target, p)),
        },
        Kernel::Divide { divisor, signed } => {
            let value = raw(sources[0], p) as i128;
            let is_negative = signed && value as u128 >= ring.modulus / 2;
            ring.residue(if is_negative { value - ring.modulus as i128 } else { value } / i128::from(divisor))
        }
        Kernel::Permute(ref order) => raw(sources[0], moved(p, MID, order.words()[p[MID] as usize].into())),
        Kernel::Reverse => {
            let (len, bits) = (target.shape[MID], (planes * target.shape[MID]).ilog2());
            let from = (0..bits).fold(0, |from, bit| 2 * from + ((p[PLANE] * len + p[MID]) >> bit & 1));
            raw(target, moved(moved(p, PLANE, from / len), MID, from % len))
        }
        Kernel::Rotate { root, negacyclic } => sum(
            ring,
            (0..target.shape[MID]).map(|j| shifted(0, moved(p, MID, j), root * p[MID] * j, negacyclic)),
        ),
        Kernel::Multiply => sum(ring, (0..planes).map(|j| ring.mul(plane(0, p, j), shifted(1, p, j, true)))),
        Kernel::Binomial { shift, bit } => {
            sum(ring, [read(sources[0], p), (raw(sources[1], p) >> bit & 1) * shifted(0, p, shift, true)])
        }
        Kernel::Gather { top } => {
            sum(ring, subsets(top).filter(|u| u64::from(u.count_ones()) == p[PLANE]).map(|u| plane(0, p, u)))
        }
        Kernel::Scatter { top } if p[PLANE] & top != top => read(target, p),
        Kernel::Scatter { top } => {
            let more = u64::from((p[PLANE] ^ top).count_ones());
            sum(
                ring,
                [signed(ring, more % 2 == 1, plane(0, p, more)), u128::from(top != 0) * read(target, p)],
            )
        }
        Kernel::Ranked => {
            // Rank r at a set comes from every two subsets that cover it, with ranks that add up to r.
            let (set, extra) = (p[MID], sources[0].shape[PLANE] - 1);
            let covers = subsets(set).flat_map(|x| subsets(x).map(move |both| (x, set ^ x | both, both)));
            let terms = covers.flat_map(|(x, y, both)| {
                let partner = move |c: u64| (extra + p[PLANE]).checked_sub(c + u64::from(both.count_ones()));
                let pairs =
                    (0..=extra).filter_map(move |c| partner(c).filter(|&d| d <= extra).map(|d| (c, d)));
                pairs
                    .map(move |(c, d)| ring.mul(plane(0, moved(p, MID, x), c), plane(1, moved(p, MID, y), d)))
            });
            sum(ring, terms)
        }
        Kernel::Direct | Kernel::Recurrence => unreachable!("no job on residues has these steps"),
        Kernel::Signs
        | Kernel::Abs
        | Kernel::Widen(_)
        | Kernel::Reduce { .. }
        | Kernel::Select(_)
        | Kernel::Merge { .. } => {
            unreachable!("whole jobs test these steps")
        }
        Kernel::Transform(_) => unreachable!("a transform is not computed point by point"),
    };
    let values = match &step.kernel {
        Kernel::Transform(it) => {
            let whole = |view: View| points(view).map(|point| read(view, point)).collect();
            transform(ring, it, target.shape[INNER], whole(target), sources.first().map(|&view| whole(view)))
        }
        _ => points(target).map(value).collect(),
    };
    let mut words = buffers[target.buffer].clone();
    points(target)
        .zip(values)
        .for_each(|(p, value)| set_entry(&mut words, target.width, target.at(p), value));
    words
}

fn transform(ring: Ring, it: &Transform, inner: u64, data: Vec<u128>, other: Option<Vec<u128>>) -> Vec<u128> {
    let legs = |wanted: bool| if wanted { &it.legs[..] } else { &[] };
    let forward = |data| legs(it.forward).iter().fold(data, |data, it| leg(ring, it, inner, false, data));
    let other = if it.middle == Middle::Convolve { other.map(forward) } else { other };
    let data = forward(data);
    let middle = |(index, &value): (usize, &u128)| match (it.middle, &other) {
        (Middle::Power(exponent), _) => ring.pow(value, exponent),
        (_, Some(other)) if it.block_len > 1 => term_of_block(ring, it, [&data, other], index),
        (_, Some(other)) => ring.mul(value, other[index % other.len()]),
        _ => value,
    };
    let data = data.iter().enumerate().map(|at| ring.mul(middle(at), it.factor)).collect();
    legs(it.backward).iter().rev().fold(data, |data, it| leg(ring, it, inner, true, data))
}

/// One entry of a product in blocks.
fn term_of_block(ring: Ring, it: &Transform, [a, b]: [&[u128]; 2], index: usize) -> u128 {
    let (leg, len) = (&it.legs[it.legs.len() - 1], it.block_len as usize);
    let (block, place) = (index / len, index % len);
    let root = signed(ring, block % 2 == 1, twiddle(ring, leg, false, block % leg.len as usize, 0));
    let term = |i: usize| {
        let product = ring.mul(a[block * len + i], b[block * len + (len + place - i) % len]);
        if i > place { ring.mul(product, root) } else { product }
    };
    sum(ring, (0..len).map(term))
}

fn table_entry(ring: Ring, leg: &Leg, index: usize) -> u128 {
    let unit = ring.invert(ring.one).unwrap_or(0);
    leg.table().map_or(1, |it| ring.mul(entry(it.words(), ring.width, index as u64), unit))
}

/// For the stage on a bit, at a position of an NTT.
fn twiddle(ring: Ring, leg: &Leg, backward: bool, position: usize, bit: u32) -> u128 {
    let entries = leg.table().map_or(leg.len, |table| table.len() / ring.width) as usize;
    let from_the_end = leg.len as usize - position;
    table_entry(ring, leg, usize::from(backward) * entries / 2 + ((entries - from_the_end) >> (bit + 1)))
}

fn leg(ring: Ring, leg: &Leg, inner: u64, backward: bool, mut data: Vec<u128>) -> Vec<u128> {
    let (len, stride) = (leg.len as usize, (leg.stride * inner) as usize);
    let table = |index: usize| table_entry(ring, leg, index);
    let (plus, minus) = (|x, y| sum(ring, [x, y]), |x, y| sum(ring, [x, signed(ring, true, y)]));
    let either = |x, y| if backward { minus(x, y) } else { plus(x, y) };
    for start in (0..data.len()).filter(|index| index / stride % len == 0) {
        let mut line: Vec<u128> = (0..len).map(|i| data[start + i * stride]).collect();
        let old = line.clone();
        match leg.kind {
            LegKind::Scan { reversed } => (1..len).for_each(|i| {
                let (here, before) = if reversed { (len - 1 - i, len - i) } else { (i, i - 1) };
                line[here] = either(old[here], if backward { old[before] } else { line[before] });
            }),
            LegKind::Matrix(_) => (0..len).for_each(|i| {
                let row = (usize::from(backward) * len + i) * len;
                line[i] = sum(ring, (0..len).map(|j| ring.mul(table(row + j), old[j])));
            }),
            LegKind::Stages(butterfly, _) => {
                let bits = len.ilog2();
                for bit in (0..bits).map(|turn| if backward { turn } else { bits - 1 - turn }) {
                    for p in (0..len).filter(|p| p >> bit & 1 == 0) {
                        let (x, y) = (line[p], line[p | 1 << bit]);
                        let turned = |it| ring.mul(it, twiddle(ring, leg, backward, p, bit));
                        (line[p], line[p | 1 << bit]) = match butterfly {
                            Butterfly::Gray if p >> (bit + 1) & 1 == 1 => (minus(x, y), plus(x, y)),
                            Butterfly::Xor | Butterfly::Gray => (plus(x, y), minus(x, y)),
                            Butterfly::Matrix => {
                                let first = 4 * (u32::from(backward) * bits + bits - 1 - bit) as usize;
                                let row =
                                    |at: usize| plus(ring.mul(x, table(at)), ring.mul(y, table(at + 1)));
                                (row(first), row(first + 2))
                            }
                            Butterfly::Or => (x, either(y, x)),
                            Butterfly::And => (either(x, y), y),
                            Butterfly::Ntt if backward => (plus(x, y), turned(minus(x, y))),
                            Butterfly::Ntt => (plus(x, turned(y)), minus(x, turned(y))),
                        };
                    }
                }
            }
        }
        (0..len).for_each(|i| data[start + i * stride] = line[i]);
    }
    data
}
