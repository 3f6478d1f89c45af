//! An array between the passes of a transform, and the factor that it still owes.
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
pub(super) struct Owing {
    pub view: View,
    /// The residue that the entries have yet to be multiplied by. Until then they are any words.
    pub owed: Option<u128>,
    /// Where the entries still are, if the next pass is to bring them.
    pub load: Option<Overlay>,
}

impl Owing {
    /// The ends of the array's next pass, which brings it from where it is to `store`, or else to its view.
    pub fn ends(&mut self, source: Option<Owing>, store: Option<Overlay>) -> Ends {
        let load = self.load.take();
        let Some(Overlay { lines, .. }) = load.or(store) else {
            return Ends::dense(self.view, source.map(|source| source.view));
        };
        // A view's own entries, which may be one line for all.
        let over = |view: View| {
            let line_len = lines.row_len();
            Overlay::aligned(lines, view.reshape([1, view.entries() / line_len, 1, 1, line_len]))
        };
        let source = source.map(|source| source.load.unwrap_or_else(|| over(source.view)));
        Ends::padded(
            load.unwrap_or_else(|| over(self.view)),
            source,
            store.unwrap_or_else(|| over(self.view)),
        )
    }
}

impl Lowering<'_> {
    /// Pays what is owed in a dispatch of its own.
    pub(super) fn settle(&mut self, data: &mut Owing) {
        if let Some(factor) = data.owed.take() {
            self.map(data.view, data.view, Mode::Set, factor);
        }
    }

    /// Has a shader pay what is owed as it loads.
    pub(super) fn scaled(&self, args: Args, data: &mut Owing) -> Args {
        let owed = data.owed.take();
        let factor = self.domain.encode(self.domain.reduce(owed.unwrap_or(1)));
        args.wide("factor", self.domain.stored(factor)).word("scales", owed.is_some())
    }
}
