//! Sums, maxima and minima along dimensions.
//!
//! A line shrinks in levels, each of which joins a few dozen entries into one. So any tile can hold what one result
//! needs, and the partial results of a level are joined across tiles by the next.

use super::builder::Builder;
use crate::algebra::{Domain, NumberType};
use crate::plan::program::{Kernel, Reduction};
use crate::plan::request::Request;
use crate::plan::view::View;

/// The most entries that one step joins.
const FAN_IN: u64 = 64;

/// A dense array on its way to the result, with lines of `len` entries, which lie `inner` apart.
#[derive(Clone, Copy)]
struct PartialResults {
    array: View,
    number: NumberType,
    len: u64,
    inner: u64,
}

impl Builder<'_> {
    /// It gives the output.
    pub fn reduced(&mut self, request: &Request, reduction: Reduction, input: View) -> View {
        let domain = request.domain;
        let array = self.in_width_of(domain, input);
        let mut level = PartialResults { array, number: request.number, len: 1, inner: 1 };
        for neighbours in request.dimensions.chunk_by(|one, next| one.is_worked == next.is_worked).rev() {
            level.len = neighbours.iter().map(|dimension| dimension.work).product();
            if neighbours[0].is_worked {
                level = self.next_level(domain, reduction, level);
                while level.len > 1 {
                    level = self.next_level(domain, reduction, level);
                }
            }
            level.inner *= level.len;
        }
        let result = level.array.reshape([1, request.rows(), 1, 1, request.row_len]);
        self.in_width_of(request.domain_for_copies(), result)
    }

    /// Sees each line as a table of [`FAN_IN`] rows, and joins its columns, so that neighbouring results come from
    /// neighbouring entries. What is left over makes one more result.
    fn next_level(&mut self, domain: Domain, reduction: Reduction, level: PartialResults) -> PartialResults {
        let PartialResults { array, number, len, inner } = level;
        let (blocks, columns, left_over) = (array.entries() / (len * inner), len / FAN_IN, len % FAN_IN);
        let next_len = len.div_ceil(FAN_IN);
        let next = self.fresh(domain.width(), 1, blocks * next_len * inner);
        let table = |whole: View, first: u64, rows: u64, columns: u64| {
            let strides = [0, 0, whole.entries() / blocks, columns * inner, 1];
            View { offset: first * inner, ..whole }.with([1, 1, blocks, rows, columns * inner], strides)
        };
        let kernel = Kernel::Reduce { reduction, number };
        self.step(kernel.clone(), domain, table(next, 0, 1, columns), &[table(array, 0, FAN_IN, columns)]);
        if left_over > 0 {
            self.step(
                kernel,
                domain,
                table(next, columns, 1, 1),
                &[table(array, len - left_over, left_over, 1)],
            );
        }
        PartialResults { array: next, number: reduction.result_type(number), len: next_len, inner }
    }
}
