//! The greatest entries of each row of a result.
//!
//! A row is cut into spans, and each span gives a sorted list of its own greatest. Neighbouring lists are then merged, level
//! by level, until one is left. A list's indices count from the start of its span, so every tile runs the same steps.

use super::builder::Builder;
use crate::algebra::{Domain, NumberType};
use crate::plan::program::Kernel;
use crate::plan::request::Request;
use crate::plan::top::{MERGED_LISTS, RECORD};
use crate::plan::view::View;

/// What one level does to each row of its source, which it takes in groups of neighbouring items.
struct Shrinking {
    kernel: Kernel,
    /// The numbers in an item: 1 for an entry, and more for a record.
    item: u64,
    /// The items in each group but the last.
    group: u64,
}

impl Builder<'_> {
    /// It gives the output.
    pub fn top(&mut self, request: &Request, whole: View) -> View {
        let (len, count) = (request.last_len(), request.top_count().expect("the job has a top"));
        let is_wrapped = request.job.top.is_some_and(|top| top.of_integers);
        let number = if is_wrapped { NumberType::signed(request.width()) } else { request.number };
        let domain = if number.is_float() { request.domain } else { request.domain_for_copies() };

        let rows = whole.reshape([1, whole.entries() / len, 1, 1, len]);
        let mut span = 1 << self.granularity.select_bits;
        let selection = Shrinking { kernel: Kernel::Select(number), item: 1, group: span };
        let mut lists = self.shrunk(domain, rows, selection, count);
        while span < len {
            let list_len = count.min(span);
            let kernel = Kernel::Merge { number, list_len, span };
            lists = self.shrunk(
                domain,
                lists,
                Shrinking { kernel, item: RECORD, group: MERGED_LISTS * list_len },
                count,
            );
            span *= MERGED_LISTS;
        }
        lists
    }

    /// A list of up to `count` records for each group.
    fn shrunk(&mut self, domain: Domain, source: View, how: Shrinking, count: u64) -> View {
        let (rows, items) = (source.rows(), source.row_len() / how.item);
        let (groups, left_over) = (items / how.group, items % how.group);
        let list = |items: u64| RECORD * count.min(items);
        let target = self.fresh(domain.width(), rows, groups * list(how.group) + list(left_over));
        let lines = |array: View, first: u64, lines: u64, len: u64| {
            View { offset: first, ..array }.with([1, rows, lines, len, 1], [0, array.row_len(), len, 1, 0])
        };
        let (taken, given) = (how.group * how.item, list(how.group));
        self.step(
            how.kernel.clone(),
            domain,
            lines(target, 0, groups, given),
            &[lines(source, 0, groups, taken)],
        );
        let rest = lines(source, groups * taken, 1, left_over * how.item);
        self.step(how.kernel, domain, lines(target, groups * given, 1, list(left_over)), &[rest]);
        target
    }
}
