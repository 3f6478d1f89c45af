//! The dispatches that only packed bits need. They serve both schedules.

use super::{Args, Bound, Effort, Lowering, Shader};
use crate::plan::view::View;

impl Lowering<'_> {
    pub(super) fn signs(&mut self, target: View, source: View) {
        let (domain, line) = (self.domain, target.reshape([1, 1, 1, 1, target.entries()]));
        let args = Args::grid(line.shape)
            .view("dest", line)
            .word("first_word", source.offset)
            .wide("plus", domain.stored(1))
            .wide("minus", domain.stored(domain.minus_one()));
        let effort = Effort { work: 2, moved: target.entries() + target.words() };
        self.push_grid(Shader::Signs, Bound::of(&[target.buffer, source.buffer]), args, effort);
    }

    pub(super) fn within_words(&mut self, words: View, stages: u32, reversed: bool) {
        let args =
            Args::grid(words.shape).view("dest", words).word("stages", stages).word("reversed", reversed);
        let effort = self.effort(15, 2 * words.entries());
        self.push_grid(Shader::WithinWords, Bound::of(&[words.buffer]), args, effort);
    }
}
