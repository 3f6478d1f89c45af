//! The op of one digit, and the properties by which a lowering chooses its method.

use super::domain::Domain;
use super::matrix::Matrix;

/// The op of one digit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "it is public only for the Python package")]
pub enum Axis {
    /// Digits add, as the exponents of a polynomial do.
    Add {
        len: u64,
        overflow: Overflow,
    },
    /// `max`, or `min` if reversed.
    Order {
        len: u64,
        reversed: bool,
    },
    Matrix(Matrix),
    /// The digit is left alone.
    Same(u64),
}

/// What becomes of a term whose digits add up to the axis's length or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// Modulo `x^K - 1`.
    Wraps,
    /// Modulo `x^K + 1`.
    WrapsNegated,
    /// Modulo `x^K`.
    Vanishes,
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
    /// It is its own spectrum.
    Identity,
}

#[allow(missing_docs, clippy::len_without_is_empty, reason = "it is public only for the Python package")]
impl Axis {
    /// The axis that wraps after this many entries, and so holds any shorter product of polynomials.
    pub fn cycle(len: u64) -> Self {
        Axis::Add { len, overflow: Overflow::Wraps }
    }

    pub fn len(&self) -> u64 {
        match self {
            Axis::Add { len, .. } | Axis::Order { len, .. } | Axis::Same(len) => *len,
            Axis::Matrix(matrix) => matrix.size() as u64,
        }
    }

    /// The name of its op, without the size. Those of bits are `add`, `max` and `min`.
    pub fn name(&self) -> &'static str {
        match self {
            Axis::Add { overflow: Overflow::Wraps, .. } => "add",
            Axis::Add { overflow: Overflow::WrapsNegated, .. } => "nega",
            Axis::Add { overflow: Overflow::Vanishes, .. } => "trunc",
            Axis::Order { reversed: false, .. } => "max",
            Axis::Order { reversed: true, .. } => "min",
            Axis::Matrix(_) => "matrix",
            Axis::Same(_) => "same",
        }
    }

    /// `None` if it has no transform under any modulus.
    pub fn basis(&self) -> Option<Basis<'_>> {
        match self {
            Axis::Add { .. } => self.wraps().then_some(Basis::Roots),
            &Axis::Order { reversed, .. } => Some(Basis::Sums { reversed }),
            Axis::Matrix(matrix) => Some(Basis::Matrix(matrix)),
            Axis::Same(_) => Some(Basis::Identity),
        }
    }

    /// It is `Some` if digits add. A product along such an axis is a product of polynomials, folded, so it can be
    /// found in a longer axis or under other moduli.
    pub fn overflow(&self) -> Option<Overflow> {
        if let Axis::Add { overflow, .. } = self { Some(*overflow) } else { None }
    }

    /// The order of the root of unity that a product along it takes. It is 1 if that needs none.
    pub fn root_order(&self) -> u64 {
        match self.overflow() {
            Some(Overflow::Wraps) => self.len(),
            Some(Overflow::WrapsNegated) => 2 * self.len(),
            Some(Overflow::Vanishes) => (2 * self.len() - 1).next_power_of_two(),
            None => 1,
        }
    }

    /// Whether it has a transform in this domain.
    pub fn has_transform(&self, domain: &Domain) -> bool {
        self.basis().is_some() && domain.has_root(self.root_order())
    }

    pub fn adds(&self) -> bool {
        self.overflow().is_some()
    }

    /// Whether its transform is a DFT, whose inverse divides by its length.
    pub fn wraps(&self) -> bool {
        self.adds() && !self.truncates()
    }

    pub fn is_negacyclic(&self) -> bool {
        self.overflow() == Some(Overflow::WrapsNegated)
    }

    pub fn truncates(&self) -> bool {
        self.overflow() == Some(Overflow::Vanishes)
    }

    pub fn is_left_alone(&self) -> bool {
        matches!(self, Axis::Same(_))
    }

    pub fn matrix(&self) -> Option<&Matrix> {
        if let Axis::Matrix(matrix) = self { Some(matrix) } else { None }
    }

    /// Whether only trying tells if its transform can be undone.
    pub fn may_be_singular(&self) -> bool {
        self.matrix().is_some()
    }

    /// An axis whose convolution has the same identity, and whose transform needs no root.
    pub fn with_same_identity(&self) -> Self {
        if self.adds() { Axis::Order { len: self.len(), reversed: false } } else { self.clone() }
    }
}
