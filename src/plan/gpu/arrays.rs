//! The steps that convert or reduce an array. They serve both schedules.

use super::{Args, Bound, Effort, Lowering, Shader};
use crate::algebra::NumberType;
use crate::plan::program::Reduction;
use crate::plan::view::{MID, View};

impl Lowering<'_> {
    /// Widens entries of a type, or without one takes absolute values.
    pub(super) fn convert(&mut self, target: View, source: View, from: Option<NumberType>) {
        let args = Args::between(target, source)
            .word("widens", from.is_some())
            .word("source_width", source.width)
            .word("is_signed", from.is_none_or(NumberType::is_signed_integer))
            .word("is_float", from.is_some_and(NumberType::is_float));
        let effort = Effort { work: 4, moved: target.words() + source.words() };
        self.push_grid(Shader::Convert, Bound::of(&[target.buffer, source.buffer]), args, effort);
    }

    pub(super) fn reduce(&mut self, target: View, source: View, reduction: Reduction, number: NumberType) {
        let len = source.shape[MID];
        // The shader numbers the reductions in the order of their declaration.
        let args = Args::between(target, source)
            .word("len", len)
            .word("reduction", reduction as u32)
            .word("is_signed", number.is_signed_integer());
        let effort = self.effort(len * self.product_work(), (len + 1) * target.entries());
        self.push_grid(Shader::Reduce, Bound::of(&[target.buffer, source.buffer]), args, effort);
    }
}
