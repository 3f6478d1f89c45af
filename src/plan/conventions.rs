//! The order, the scale and the root of a transform, on which fields differ.

use crate::algebra::number::is_prime;
use crate::algebra::roots::order_of;
use crate::setting::{Setting, Term};
use crate::{Modulus, Op};

/// The order of a spectrum: of a transform's result, or of an inverse transform's input.
/// [`Job::order`](crate::Job::order) has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// As each [`Op`] defines it. For `Xor` that is Hadamard's order.
    #[default]
    Natural,
    /// By bit-reversed index, which is also called dyadic or Paley's order. The length is a power of two.
    Reversed,
    /// By the sign changes in the rows of the matrix of `Xor`, which is Walsh's order. It is for that op only.
    Sequency,
}

/// Which direction of a transform divides by N, as in NumPy. [`Job::norm`](crate::Job::norm) has an example.
///
/// N is the product of the sizes of the `Xor`, `Add` and `Nega` digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// The inverse transform.
    #[default]
    Backward,
    /// The forward transform.
    Forward,
    /// Both divide by the square root of N. It is for floats only.
    Ortho,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Conventions {
    pub order: Order,
    pub norm: Norm,
    pub root: Option<u64>,
}

impl Conventions {
    /// Whether a transform in this direction divides by N.
    pub fn divides(&self, inverse: bool) -> bool {
        self.norm == if inverse { Norm::Backward } else { Norm::Forward }
    }

    /// Says why they don't suit a transform, if they don't. `lens` are those of its spectrum's dimensions.
    pub fn check(
        &self,
        op: &Op,
        modulus: Modulus,
        mut lens: impl Iterator<Item = u64>,
    ) -> Result<(), String> {
        if self.order == Order::Sequency && !op.parts().iter().all(|op| matches!(op, Op::Xor | Op::Add(2))) {
            return Err("sequency order counts sign changes, so it is for `xor` alone".into());
        }
        if self.order == Order::Reversed
            && let Some(len) = lens.find(|len| !len.is_power_of_two())
        {
            return Err(format!(
                "bit-reversed order needs a length that is a power of two, and this is {len}"
            ));
        }
        self.root.map_or(Ok(()), |root| check_root(root, op, modulus))
    }

    /// Notes on the digits of an op that the norm leaves out, and on those that the order does not.
    pub fn notes(&self, op: &Op) -> Vec<String> {
        let mut notes = Vec::new();
        if self.norm != Norm::Backward && op.parts().iter().any(|op| matches!(op, Op::Matrix(_))) {
            notes.push(
                "the norm leaves a matrix digit unscaled, since its N counts only xor, add and nega digits; to scale \
                 that digit, divide the matrix itself, as by the square root of its order for a Hadamard matrix"
                    .into(),
            );
        }
        if self.order == Order::Reversed && op.parts().iter().any(|op| matches!(op, Op::Same(_))) {
            notes.push(format!(
                "the order reverses every bit of the index, so it moves the `same` digit too; to keep that digit in \
                 place, make it a dimension of the array, and leave it out of {}",
                Setting::Dimensions
            ));
        }
        notes
    }
}

/// What an error about a missing root ends with, if the op and the modulus are those of ML-KEM's ring.
pub fn pointer_to_fips_203(op: &Op, modulus: Modulus) -> String {
    match (op.parts(), modulus.get()) {
        ([Op::Nega(256)], 3329) => {
            format!(
                ". The NTT of FIPS 203 stops one stage short, and going forward it is {}",
                Term::Fips203Ntt
            )
        }
        _ => String::new(),
    }
}

/// The order of the root that a caller may choose for an op. Beside a longer axis, `xor` keeps its -1.
pub fn chosen_root_order(op: &Op) -> Result<u64, String> {
    let all = op.parts().iter().filter_map(|op| op.axis().ok()).filter(|axis| axis.wraps());
    let Some(longest) = all.clone().max_by_key(|axis| axis.root_order()) else {
        return Err("a root is given, and only add:K and nega:K take one".into());
    };
    if all.into_iter().any(|axis| axis != longest && axis.root_order() > 2) {
        return Err("one root cannot serve add:K and nega:K axes of several kinds or sizes".into());
    }
    Ok(longest.root_order())
}

fn check_root(root: u64, op: &Op, modulus: Modulus) -> Result<(), String> {
    let needed = chosen_root_order(op)?;
    let Some(prime) = u64::try_from(modulus.get()).ok().filter(|&modulus| is_prime(modulus)) else {
        return Err("a root is given, and that needs a prime modulus".into());
    };
    let has = match order_of((root % prime).into(), prime) {
        Some(order) if order == needed => return Ok(()),
        Some(order) => format!("has order {order}"),
        None => "is 0, which has no order,".into(),
    };
    let pointer = pointer_to_fips_203(op, modulus);
    Err(format!("the root {root} {has} modulo {prime}, and this op needs one of order {needed}{pointer}"))
}
