//! An array between the passes of a transform, with the work that is still pending on it.
//!
//! Every leg is linear, so a constant factor can be applied anywhere on its side of a power. It goes into the
//! multiplication that has to reduce the input anyway, which makes 1/N free.

use super::ends::Ends;
use super::{Args, Lowering};
use crate::plan::program::Mode;
use crate::plan::shortcut::Overlay;
use crate::plan::view::View;

/// A dense array part of the way through a transform.
#[derive(Clone, Copy)]
pub(super) struct PendingArray {
    pub view: View,
    /// The constant by which the entries have yet to be multiplied. Until then they may be unreduced.
    pub pending_factor: Option<u128>,
    /// Where the entries still are, if the next pass is to copy them to the view as it loads.
    pub pending_load: Option<Overlay>,
}

impl PendingArray {
    /// Where the array's next pass loads and stores. It stores to `store` if there is one, and otherwise to the view.
    pub fn ends(&mut self, source: Option<PendingArray>, store: Option<Overlay>) -> Ends {
        let load = self.pending_load.take();
        let Some(Overlay { lines, .. }) = load.or(store) else {
            return Ends::dense(self.view, source.map(|source| source.view));
        };
        // A view's own entries, which may be one line for all.
        let over = |view: View| {
            let line_len = lines.row_len();
            Overlay::aligned(lines, view.reshape([1, view.entries() / line_len, 1, 1, line_len]))
        };
        let source = source.map(|source| source.pending_load.unwrap_or_else(|| over(source.view)));
        Ends::padded(
            load.unwrap_or_else(|| over(self.view)),
            source,
            store.unwrap_or_else(|| over(self.view)),
        )
    }
}

impl Lowering<'_> {
    /// Multiplies by any pending factor, in a dispatch of its own.
    pub(super) fn apply_pending_factor(&mut self, array: &mut PendingArray) {
        if let Some(factor) = array.pending_factor.take() {
            self.map(array.view, array.view, Mode::Set, factor);
        }
    }

    /// Adds the arguments with which a shader multiplies by any pending factor as it loads.
    pub(super) fn with_pending_factor(&self, args: Args, array: &mut PendingArray) -> Args {
        let pending = array.pending_factor.take();
        let factor = self.domain.encode(self.domain.reduce(pending.unwrap_or(1)));
        args.wide("factor", self.domain.stored(factor)).word("scales", pending.is_some())
    }
}
