//! The ranked product, by whichever method moves the least.

mod bands;
mod long;
mod plain;
mod short;
mod tile;

#[cfg(feature = "gpu")]
pub(super) use bands::{Band, Upper};

use super::Lowering;
use crate::plan::view::View;

impl Lowering<'_> {
    pub(super) fn ranked(&mut self, target: View, first: View, second: View) {
        let fused = !self.launch.tiling.per_stage;
        let done = fused && (self.short_rows(target, first, second) || self.long_rows(target, first, second));
        if !done {
            self.plain_ranked(target, first, second);
        }
    }
}
