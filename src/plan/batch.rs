//! The one rule that makes a batch of the shapes of a job's inputs.

use super::job::{Job, Task};
use crate::Op;

/// How many entries a file holds, and in what rows. [`peek`](crate::io::peek) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    /// The number of entries, over all rows.
    pub len: u64,
    /// The length of a row: the last dimension of an `.npy` file that has several, or a line of bits among several.
    /// Every other file is one array, and has `None`.
    pub row_len: Option<u64>,
}

impl Shape {
    /// From the length along each dimension.
    #[doc(hidden)]
    pub fn of(dimensions: impl ExactSizeIterator<Item = u64> + Clone) -> Self {
        let row_len = dimensions.clone().last().filter(|_| dimensions.len() > 1);
        Self { len: dimensions.product(), row_len }
    }

    fn is_one_row(self) -> bool {
        self.row_len.is_none_or(|row_len| row_len == self.len)
    }

    /// The length of a row of this input, beside one that holds a batch. A plain array is one row that serves for all,
    /// unless it is just as long as the batch. Then it has no length of its own, and takes the batch's rows.
    fn row_len_beside(self, batch: Self) -> Option<u64> {
        self.row_len.or((self.len != batch.len).then_some(self.len))
    }
}

/// How a job's inputs fall into rows.
#[derive(Debug, PartialEq, Eq)]
pub struct Batch {
    /// The length of a row of A and of B, after any swap.
    pub row_lens: [u64; 2],
    /// B holds the rows and A serves for all of them. The job commutes, so they change places.
    pub swap: bool,
}

impl Batch {
    /// The batch that the shapes imply, or that rows of `asked` entries make of them. It is `None` for a job on
    /// whole arrays. Planning refuses rows that don't add up.
    pub fn find(job: &Job, asked: Option<u64>, shapes: &[Shape]) -> Option<Self> {
        match (shapes, asked) {
            (&[a], _) => asked.or(a.row_len).map(|len| Self::unswapped(len, len)),
            (&[a, b], Some(len)) => Some(Self::with_rows_of(len, job, a, b)),
            (&[a, b], None) => Self::implied(job, a, b),
            _ => None,
        }
    }

    fn unswapped(row_of_a: u64, row_of_b: u64) -> Self {
        Self { row_lens: [row_of_a, row_of_b], swap: false }
    }

    /// The caller has given the length of a row. That holds for B too, except that polynomials of different lengths
    /// multiply without padding, so there B keeps any length of its own.
    fn with_rows_of(len: u64, job: &Job, a: Shape, b: Shape) -> Self {
        let own_len = b.row_len_beside(a).filter(|_| job.task == Task::Convolve(Op::Poly));
        Self::unswapped(len, own_len.unwrap_or(len))
    }

    /// The files' own shapes give the rows.
    fn implied(job: &Job, a: Shape, b: Shape) -> Option<Self> {
        let rows_of = |many: Shape, other: Shape| {
            let len = many.row_len?;
            Some(Self::unswapped(len, other.row_len_beside(many).unwrap_or(len)))
        };
        // B holds the batch if it has rows, and A is a plain array or a single row beside several.
        let a_serves_all = a.row_len.is_none() || (a.is_one_row() && !b.is_one_row());
        match b.row_len.filter(|_| a_serves_all) {
            None => rows_of(a, b),
            Some(_) if job.commutes() => rows_of(b, a).map(|batch| Self { swap: true, ..batch }),
            Some(row_of_b) => Some(Self::unswapped(a.len, row_of_b)),
        }
    }

    /// The job on these rows, with its inputs put in the order that it takes.
    pub fn apply<T>(&self, job: Job, inputs: &mut [T]) -> Job {
        if self.swap {
            inputs.reverse();
        }
        Job { batch: Some(self.row_lens), ..job }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Modulus;

    #[test]
    fn b_is_as_many_rows_or_one_row() {
        let flat = |len| Shape { len, row_len: None };
        let rows = |len, row_len| Shape { len, row_len: Some(row_len) };
        let cases = [
            (None, flat(12), flat(4), Op::Xor, None),
            (Some(4), flat(12), flat(4), Op::Xor, Some(([4, 4], false))),
            (Some(4), flat(12), flat(3), Op::Xor, Some(([4, 4], false))),
            (Some(4), flat(12), flat(7), Op::Poly, Some(([4, 7], false))),
            (Some(4), flat(12), flat(8), Op::Poly, Some(([4, 8], false))),
            (None, rows(12, 4), flat(12), Op::Poly, Some(([4, 4], false))),
            (None, rows(12, 4), flat(3), Op::Xor, Some(([4, 3], false))),
            (None, rows(12, 4), flat(8), Op::Xor, Some(([4, 8], false))),
            (None, rows(12, 4), flat(8), Op::Poly, Some(([4, 8], false))),
            (None, rows(12, 4), rows(6, 2), Op::Xor, Some(([4, 2], false))),
            (None, flat(3), rows(12, 4), Op::Xor, Some(([4, 3], true))),
            (None, rows(2, 2), rows(12, 4), Op::Xor, Some(([4, 2], true))),
        ];
        for (asked, a, b, op, expected) in cases {
            let job = Job::convolve(op, Modulus::new(7).unwrap());
            let expected = expected.map(|(row_lens, swap)| Batch { row_lens, swap });
            assert_eq!(Batch::find(&job, asked, &[a, b]), expected, "{job}: {asked:?} {a:?} {b:?}");
        }
    }
}
