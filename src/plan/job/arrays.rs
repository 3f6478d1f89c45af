//! The jobs that a chain of transforms needs between its links: arithmetic, reductions and slices.

use std::ops::{Bound, RangeBounds};

use super::{ArrayTask, Job, Task};
use crate::Modulus;
use crate::algebra::NumberType;
use crate::plan::program::Reduction;

impl Job {
    pub(crate) fn on_array(task: ArrayTask, modulus: Modulus) -> Self {
        Self::new(Task::Array(task), modulus)
    }

    /// `c[i] = a[i] + b[i]`. It takes A and B. As a [batch](Job::batch) of rows of 1, it adds one number to all of A.
    #[doc = example!("add(p).batch(1)", "&[1, 96], &[3]", "[4, 2]")]
    pub fn add(modulus: Modulus) -> Self {
        Self::on_array(ArrayTask::Add, modulus)
    }

    /// `c[i] = a[i] - b[i]`. It takes A and B.
    #[doc = example!("subtract(p)", "&[5, 1], &[3, 2]", "[2, 96]")]
    pub fn subtract(modulus: Modulus) -> Self {
        Self::on_array(ArrayTask::Subtract, modulus)
    }

    /// The absolute value of each integer or float.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job};
    /// assert_eq!(Engine::new().run(&Job::abs(), &[&[-3, 4]])?, [3, 4]);
    /// assert!(Engine::new().run(&Job::abs(), &[&[i32::MIN]]).is_err());
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn abs() -> Self {
        Self::on_array(ArrayTask::Abs, Modulus::NONE)
    }

    /// The sum of each row. [Along](Job::along) some dimensions, each of those shrinks to a length of 1.
    #[doc = example!("sum(p).along(&[2, 3], &[0])", "&[1, 2, 3, 10, 20, 96]", "[11, 22, 2]")]
    pub fn sum(modulus: Modulus) -> Self {
        Self::on_array(ArrayTask::Reduce(Reduction::Sum), modulus)
    }

    /// As [`sum`](Job::sum), for the greatest of some integers or floats. If one of them is NaN, so is the result.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job};
    /// assert_eq!(Engine::new().run(&Job::maximum().batch(2), &[&[-3, -4, 0, 7]])?, [-3, 7]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn maximum() -> Self {
        Self::on_array(ArrayTask::Reduce(Reduction::Greatest), Modulus::NONE)
    }

    /// As [`maximum`](Job::maximum), for the least.
    pub fn minimum() -> Self {
        Self::on_array(ArrayTask::Reduce(Reduction::Least), Modulus::NONE)
    }

    /// These entries of each row, or [along](Job::along) one dimension, as they are. It is how to read a part of a
    /// resident array.
    ///
    /// ```
    /// # use kronvolve::{Engine, Job};
    /// assert_eq!(Engine::new().run(&Job::slice(1..).batch(3), &[&[1, 2, 3, 4, 5, 6]])?, [2, 3, 5, 6]);
    /// # Ok::<(), kronvolve::Error>(())
    /// ```
    pub fn slice(range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&first) => first as u64,
            Bound::Excluded(&before) => (before as u64).saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => Some((last as u64).saturating_add(1)),
            Bound::Excluded(&end) => Some(end as u64),
            Bound::Unbounded => None,
        };
        Self::on_array(ArrayTask::Slice { start, end }, Modulus::NONE)
    }

    /// The same values in the type of the result, which has two words. It is a float if the input is.
    #[doc(hidden)]
    pub fn widen(from: NumberType) -> Self {
        Self::on_array(ArrayTask::Widen(from), Modulus::NONE)
    }

    pub(crate) fn array_task(&self) -> Option<ArrayTask> {
        if let Task::Array(task) = self.task { Some(task) } else { None }
    }

    /// The type of the input's entries, where the result's have this one.
    pub(crate) fn input_type(&self, number: NumberType) -> NumberType {
        if let Some(ArrayTask::Widen(from)) = self.array_task() { from } else { number }
    }
}
