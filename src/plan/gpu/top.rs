//! The steps that find the greatest entries. They serve both schedules.

use super::stages::ceil_log2;
use super::{Args, Bound, Lowering, Shader};
use crate::algebra::NumberType;
use crate::plan::top::{GPU_SELECT_BITS, RECORD, parts_of};
use crate::plan::view::{MID, OUTER, View};

impl Lowering<'_> {
    pub(super) fn select(&mut self, target: View, source: View, number: NumberType) {
        let (len, count) = (source.shape[MID], target.shape[MID] / RECORD);
        let (lines, line_bits, kept_bits) = (source.entries() / len, ceil_log2(len), ceil_log2(count));
        assert!(line_bits <= GPU_SELECT_BITS, "a line of a selection fits a workgroup");
        let args = Args::default()
            .view("dest", target)
            .view("source", source)
            .divisor("outer", source.shape[OUTER])
            .word("lines", lines)
            .word("len", len)
            .word("count", count)
            .word("line_bits", line_bits)
            .word("kept_bits", kept_bits)
            .word("is_signed", number.is_signed_integer());
        let groups = lines.div_ceil(1 << (GPU_SELECT_BITS - line_bits));
        // The sort has about half the square of its bits in rounds, and a round is a few steps for each slot.
        let work = (2 * u64::from(kept_bits + 3).pow(2)) << GPU_SELECT_BITS;
        let effort = self.effort(work, lines * (len + count * (1 + RECORD)));
        self.push(Shader::Select, Bound::of(&[target.buffer, source.buffer]), args, groups, effort);
    }

    pub(super) fn merge(&mut self, target: View, source: View, number: NumberType, list_len: u64, span: u64) {
        let (records, count) = (source.shape[MID] / RECORD, target.shape[MID] / RECORD);
        let (mut shape, [span_high, span_low]) = (source.shape, parts_of(span));
        shape[MID] = records;
        let args = Args::grid(shape)
            .view("dest", target)
            .view("source", source)
            .divisor("list_len", list_len)
            .word("records", records)
            .word("count", count)
            .word("span_high", span_high)
            .word("span_low", span_low)
            .word("is_signed", number.is_signed_integer());
        let searched = (records.div_ceil(list_len) - 1) * u64::from(list_len.ilog2() + 1);
        let lines = source.entries() / source.shape[MID];
        let effort = self.effort(8 * searched, lines * (records * (1 + searched) + count * (2 + RECORD)));
        self.push_grid(Shader::Merge, Bound::of(&[target.buffer, source.buffer]), args, effort);
    }
}
