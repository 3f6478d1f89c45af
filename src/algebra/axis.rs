//! The op of one digit, and the properties by which a lowering chooses its method.

use super::matrix::Matrix;
use super::roots::root_of_unity;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Axis {
    Add(u64),
    /// `max`, or `min` if reversed.
    Order {
        len: u64,
        reversed: bool,
    },
    Matrix(Matrix),
}

/// How an axis is transformed.
#[derive(Clone, Copy)]
pub enum Basis<'a> {
    /// A DFT, by a root of the order that [`Axis::root_order`] gives.
    Roots,
    /// Prefix sums, or suffix sums if `reversed`.
    Sums {
        reversed: bool,
    },
    Matrix(&'a Matrix),
}

impl Axis {
    pub fn len(&self) -> u64 {
        match self {
            Axis::Add(len) | Axis::Order { len, .. } => *len,
            Axis::Matrix(matrix) => matrix.size() as u64,
        }
    }

    pub fn basis(&self) -> Basis<'_> {
        match self {
            Axis::Add(_) => Basis::Roots,
            &Axis::Order { reversed, .. } => Basis::Sums { reversed },
            Axis::Matrix(matrix) => Basis::Matrix(matrix),
        }
    }

    /// The order of the root of unity that its transform needs. It is 1 if that needs none.
    pub fn root_order(&self) -> u64 {
        match self {
            Axis::Add(len) => *len,
            Axis::Order { .. } | Axis::Matrix(_) => 1,
        }
    }

    /// Whether it has a transform under this modulus.
    pub fn has_transform(&self, modulus: u128) -> bool {
        root_of_unity(self.root_order(), modulus).is_some()
    }

    /// Whether digits add, and start again from 0 past the axis's end. A product along such an axis is a product of
    /// polynomials, folded, so it can be found in a longer axis or under other moduli.
    pub fn wraps(&self) -> bool {
        matches!(self, Axis::Add(_))
    }

    pub fn matrix(&self) -> Option<&Matrix> {
        if let Axis::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// Whether only trying tells if its transform can be undone.
    pub fn may_be_singular(&self) -> bool {
        self.matrix().is_some()
    }

    /// The axis that wraps after this many entries, and so holds any shorter product of polynomials.
    pub fn cycle(len: u64) -> Self {
        Axis::Add(len)
    }

    /// An axis whose convolution has the same identity, and whose transform needs no root.
    pub fn with_same_identity(&self) -> Self {
        if self.wraps() { Axis::Order { len: self.len(), reversed: false } } else { self.clone() }
    }
}
