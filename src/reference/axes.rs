//! The digits of an index, and the transform along each.

use super::cyclic::{self, Cycle};
use super::lines::for_lines;
use super::residues::Residues;
use crate::{Matrix, Op};

#[derive(Clone, Copy)]
pub enum Axis<'a> {
    Add(usize),
    Nega(usize),
    Trunc(usize),
    Same(usize),
    Max(usize),
    Min(usize),
    Matrix(&'a Matrix),
}

/// The axes of an index, least significant first.
pub struct Axes<'a>(Vec<Axis<'a>>);

impl<'a> Axes<'a> {
    pub fn covering(op: &'a Op, len: usize) -> Option<Self> {
        let mut shape = Self(Vec::new());
        if let Op::Digits(digits) = op {
            shape.0 = digits.iter().map(Axis::of).collect::<Option<_>>()?;
        } else {
            let axis = Axis::of(op)?;
            while shape.len() < len {
                shape.0.push(axis);
            }
        }
        (len <= shape.len()).then_some(shape)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|axis| axis.len()).product()
    }

    /// Each axis with the distance between its neighbours.
    pub fn digits(&self) -> impl Iterator<Item = (Axis<'a>, usize)> {
        self.0.iter().scan(1, |span, &axis| Some((axis, std::mem::replace(span, *span * axis.len()))))
    }

    /// The sum of two indices, without carries.
    pub fn add(&self, i: usize, j: usize) -> usize {
        self.digits().map(|(axis, stride)| (i / stride + j / stride) % axis.len() * stride).sum()
    }

    /// The array that convolution leaves others unchanged by. Along every axis its spectrum is all ones.
    pub fn identity(&self, ring: Residues) -> Option<Vec<u64>> {
        self.0.iter().try_fold(ring.padded(&[1], 1), |lower, axis| {
            let mut line = ring.padded(&[1], axis.len());
            if !axis.adds() {
                line.fill(ring.reduce(1));
                axis.transform(&mut line, 1, ring, None, true)?;
            }
            Some(line.iter().flat_map(|&x| lower.iter().map(move |&y| ring.mul(x, y))).collect())
        })
    }
}

impl<'a> Axis<'a> {
    fn of(op: &'a Op) -> Option<Self> {
        let axis = match op {
            Op::Xor => Self::Add(2),
            Op::Or => Self::Max(2),
            Op::And => Self::Min(2),
            Op::Add(len) => Self::Add(*len as usize),
            Op::Nega(len) => Self::Nega(*len as usize),
            Op::Trunc(len) => Self::Trunc(*len as usize),
            Op::Same(len) => Self::Same(*len as usize),
            Op::Max(len) => Self::Max(*len as usize),
            Op::Min(len) => Self::Min(*len as usize),
            Op::Matrix(matrix) => Self::Matrix(matrix),
            _ => return None,
        };
        (axis.len() >= 2).then_some(axis)
    }

    pub fn len(self) -> usize {
        match self {
            Self::Add(len) | Self::Nega(len) | Self::Trunc(len) => len,
            Self::Max(len) | Self::Min(len) | Self::Same(len) => len,
            Self::Matrix(matrix) => matrix.size(),
        }
    }

    pub fn adds(self) -> bool {
        matches!(self, Self::Add(_) | Self::Nega(_) | Self::Trunc(_))
    }

    pub fn cycle(self, stride: usize) -> Option<Cycle> {
        let negated = matches!(self, Self::Nega(_));
        (negated || matches!(self, Self::Add(_))).then_some(Cycle { len: self.len(), stride, negated })
    }

    /// It never divides by the axis's length. A given root takes the place of any standard one but -1.
    pub fn transform(
        self,
        values: &mut [u64],
        stride: usize,
        ring: Residues,
        root: Option<u64>,
        backward: bool,
    ) -> Option<()> {
        let len = self.len();
        match self {
            Self::Add(_) | Self::Nega(_) => {
                let cycle = self.cycle(stride)?;
                let root = root.filter(|_| cycle.order() > 2).or(ring.standard_root(cycle.order()))?;
                cyclic::transform(values, cycle, root, ring, backward);
            }
            Self::Trunc(_) => return None,
            Self::Same(_) => {}
            Self::Max(_) => for_lines(values, len, stride, |line| scan(line.iter_mut(), ring, backward)),
            Self::Min(_) => {
                for_lines(values, len, stride, |line| scan(line.iter_mut().rev(), ring, backward))
            }
            Self::Matrix(matrix) => {
                let reduce = |row: &[i128]| row.iter().map(|&entry| ring.reduce(entry)).collect();
                let rows = matrix.entries().chunks(len).map(reduce).collect();
                let rows = if backward { invert(rows, ring)? } else { rows };
                for_lines(values, len, stride, |line| {
                    let old = line.to_vec();
                    for (value, row) in line.iter_mut().zip(&rows) {
                        *value = ring.dot(row.iter().copied().zip(old.iter().copied()));
                    }
                });
            }
        }
        Some(())
    }
}

fn scan<'a>(line: impl Iterator<Item = &'a mut u64>, ring: Residues, backward: bool) {
    let mut sum = 0;
    for value in line {
        if backward {
            (sum, *value) = (*value, ring.sub(*value, sum));
        } else {
            sum = ring.add(sum, *value);
            *value = sum;
        }
    }
}

/// Gauss and Jordan's elimination. Euclid's steps make each pivot, since no entry need be a unit.
fn invert(mut rows: Vec<Vec<u64>>, ring: Residues) -> Option<Vec<Vec<u64>>> {
    let len = rows.len();
    let subtract = |rows: &mut [Vec<u64>], target: usize, source: usize, times: u64| {
        let pairs = rows[target].iter().zip(&rows[source]);
        rows[target] = pairs.map(|(&x, &y)| ring.sub(x, ring.mul(y, times))).collect();
    };
    for (index, row) in rows.iter_mut().enumerate() {
        row.extend((0..len).map(|column| ring.reduce((column == index).into())));
    }
    for pivot in 0..len {
        for below in pivot + 1..len {
            while let Some(times) = rows[pivot][pivot].checked_div(rows[below][pivot]) {
                subtract(&mut rows, pivot, below, times);
                rows.swap(pivot, below);
            }
        }
        let scale = ring.invert(rows[pivot][pivot])?;
        rows[pivot].iter_mut().for_each(|entry| *entry = ring.mul(*entry, scale));
        for above in 0..pivot {
            let times = rows[above][pivot];
            subtract(&mut rows, above, pivot, times);
        }
    }
    Some(rows.into_iter().map(|row| row[len..].to_vec()).collect())
}
