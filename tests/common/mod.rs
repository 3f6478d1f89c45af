//! What the CPU and GPU suites share: their cases, and ways to run one.

pub mod arrays;
pub mod bitsets;
pub mod cases;
pub mod definitions;
pub mod floats;
pub mod integers;
pub mod prepared;
pub mod progress;
pub mod random;
pub mod semirings;
pub mod set_floats;
pub mod streaming;

use kronvolve::internals::reference::Case;
use kronvolve::{Modulus, Op, Result};

pub fn modulus(text: &str) -> Modulus {
    text.parse().unwrap()
}

pub fn prime() -> Modulus {
    modulus("998244353")
}

pub fn op(text: &str) -> Op {
    text.parse().unwrap()
}

pub fn narrow(words: &[u64]) -> Vec<u32> {
    words.iter().map(|&word| word.try_into().unwrap()).collect()
}

pub fn widen(words: &[u32]) -> Vec<u64> {
    words.iter().map(|&word| word.into()).collect()
}

/// A way to answer a case.
pub trait Runner {
    fn name(&self) -> String;
    fn answer(&self, case: &Case) -> Result<Vec<u64>>;
}

/// Fails with a list of every case on which a runner and the reference differ.
#[track_caller]
pub fn assert_agree<R: Runner>(runners: &[R], cases: impl IntoIterator<Item = Case>) {
    let (mut compared, mut failures) = (0, Vec::new());
    for case in cases {
        let expected = case.expected();
        for runner in runners {
            compared += 1;
            let found = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| runner.answer(&case)));
            let difference =
                found.map_or(Some("a panic".into()), |found| case.difference(&found, expected.as_deref()));
            failures
                .extend(difference.map(|difference| format!("{case} on {}: {difference}", runner.name())));
        }
    }
    assert!(compared > 0, "nothing was compared");
    assert!(failures.is_empty(), "{} of {compared} differ:\n{}", failures.len(), failures.join("\n"));
}
