//! The sums and products that a job may take in place of + and *.

use std::fmt;
use std::str::FromStr;

use super::entry::NumberType;
use crate::error::refuse;
use crate::setting::{Setting, Term};
use crate::{Error, Result};

/// The sum and the product in a job's formula. [`Job::semiring`](crate::Job::semiring) says which jobs take which.
///
/// Padding holds the semiring's zero, and the zero times anything is the zero. An input may hold an infinity only if
/// that is the zero or the one. In `i32` and `i64`, the type's largest value stands for infinity, and its smallest for
/// minus infinity.
///
/// ```
/// use kronvolve::Semiring;
///
/// assert_eq!("min-plus".parse::<Semiring>()?, Semiring::MinPlus);
/// assert_eq!(Semiring::LogSumExp.to_string(), "logsumexp");
/// # Ok::<(), kronvolve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Semiring {
    /// Ordinary arithmetic.
    #[default]
    PlusTimes,
    /// The least total. The sum is min and the product is +, so the zero is infinity and the one is 0.
    MinPlus,
    /// The greatest total. The sum is max and the product is +, so the zero is minus infinity and the one is 0.
    MaxPlus,
    /// The least bottleneck. The sum is min and the product is max, so the zero is infinity and the one is minus that.
    MinMax,
    /// The greatest bottleneck. The sum is max and the product is min, so the one is infinity and the zero is minus that.
    MaxMin,
    /// Ordinary arithmetic on logarithms, for floats only. The sum is `log(e^x + e^y)` and the product is +, so the
    /// zero is minus infinity and the one is 0. It is right for values that lie any distance apart.
    LogSumExp,
}

impl Semiring {
    pub(crate) const ALL: [Self; 6] =
        [Self::PlusTimes, Self::MinPlus, Self::MaxPlus, Self::MinMax, Self::MaxMin, Self::LogSumExp];

    fn name(self) -> &'static str {
        match self {
            Self::PlusTimes => "plus-times",
            Self::MinPlus => "min-plus",
            Self::MaxPlus => "max-plus",
            Self::MinMax => "min-max",
            Self::MaxMin => "max-min",
            Self::LogSumExp => "logsumexp",
        }
    }

    /// Whether its sum is one of its terms, so that a result has a witness.
    pub(crate) fn chooses(self) -> bool {
        !matches!(self, Self::PlusTimes | Self::LogSumExp)
    }

    /// Whether its sum is the least of its terms.
    pub(crate) fn takes_least(self) -> bool {
        matches!(self, Self::MinPlus | Self::MinMax)
    }

    /// Whether its product is one of its factors, so that no value ever grows.
    pub(crate) fn is_bottleneck(self) -> bool {
        matches!(self, Self::MinMax | Self::MaxMin)
    }

    pub(crate) fn zero(self) -> f64 {
        match self {
            Self::PlusTimes => 0.0,
            Self::MinPlus | Self::MinMax => f64::INFINITY,
            Self::MaxPlus | Self::MaxMin | Self::LogSumExp => f64::NEG_INFINITY,
        }
    }

    pub(crate) fn one(self) -> f64 {
        match self {
            Self::PlusTimes => 1.0,
            Self::MinPlus | Self::MaxPlus | Self::LogSumExp => 0.0,
            Self::MinMax | Self::MaxMin => -self.zero(),
        }
    }

    /// Whether the infinity of this sign is its zero or its one.
    pub(crate) fn has_infinity(self, negative: bool) -> bool {
        let infinity = if negative { f64::NEG_INFINITY } else { f64::INFINITY };
        self.zero() == infinity || self.one() == infinity
    }

    /// Why an input may not hold an infinity that it lacks, as the rest of a sentence that starts with that value.
    pub(crate) fn wrong_infinity(self) -> String {
        format!(
            "is neither the zero nor the one of the {self} semiring; for a choice that is not allowed, write {}",
            self.zero()
        )
    }

    /// Refuses a type of entry that it does not work on.
    pub(crate) fn check_holds(self, number: NumberType) -> Result<()> {
        match self {
            _ if number.is_float() => Ok(()),
            Self::LogSumExp => {
                refuse!("the {self} semiring gives fractions, so it needs {}", Setting::Floats)
            }
            _ if number.is_signed_integer() => Ok(()),
            _ => refuse!(
                "the {self} semiring needs a signed type, such as {}, and was given {}",
                Term::Type(NumberType::I64),
                Term::Type(number)
            ),
        }
    }
}

impl FromStr for Semiring {
    type Err = Error;

    /// Reads a name such as `min-plus`, in any letter case.
    fn from_str(text: &str) -> Result<Self> {
        match Self::ALL.into_iter().find(|semiring| semiring.name().eq_ignore_ascii_case(text)) {
            Some(semiring) => Ok(semiring),
            None => {
                refuse!(
                    "`{text}` is not a semiring. The semirings are {}",
                    Self::ALL.map(Self::name).join(", ")
                )
            }
        }
    }
}

impl fmt::Display for Semiring {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
