//! Where a fused pass loads its entries and where it stores them: the host's side of `shaders/pass/ends/`.

use super::{Access, Args, Rule};
use crate::plan::shortcut::Overlay;
use crate::plan::view::{ROW, View};

pub(super) struct Ends {
    /// It says that fours are packed if these ends allow it. The stages may yet forbid it.
    pub access: Access,
    pub args: Args,
    /// The buffer that is stored to.
    pub target: usize,
    /// The buffer that is loaded from, unless the pass is in place.
    pub origin: Option<usize>,
    /// The buffer of a product's second factor.
    pub source: Option<usize>,
    /// The entries that are loaded and stored.
    pub entries: u64,
}

/// Whether one-word entries at these offsets, strides and lengths come in aligned fours.
pub(super) fn are_fours(width: u64, numbers: &[u64]) -> bool {
    width == 1 && numbers.iter().all(|number| number.is_multiple_of(4))
}

impl Ends {
    /// In place on a dense array. The source has as many entries, or repeats.
    pub fn dense(view: View, source: Option<View>) -> Self {
        let other = source.unwrap_or(view);
        let packs = are_fours(view.width, &[view.offset, view.entries(), other.offset, other.entries()]);
        let args = Args::default()
            .divisor("source_period", other.entries())
            .word("offset", view.offset)
            .word("source_offset", other.offset);
        Self {
            access: Access { rule: Rule::Dense, in_place: true, packs_loads: packs, packs_stores: packs },
            args,
            target: view.buffer,
            origin: None,
            source: source.map(|view| view.buffer),
            entries: (2 + u64::from(source.is_some())) * view.entries(),
        }
    }

    /// From the rows under one overlay to those under another, in another buffer. All have the same lines.
    pub fn padded(loads: Overlay, source: Option<Overlay>, stores: Overlay) -> Self {
        let other = source.unwrap_or(loads);
        let args = Args::default()
            .divisor("line_len", loads.lines.row_len())
            .nested("loads", &overlay_args(&loads))
            .nested("sources", &overlay_args(&other))
            .nested("stores", &overlay_args(&stores));
        let moved = |overlay: &Overlay, skipped| -> u64 {
            overlay.strips(skipped).iter().map(|strip| strip.over().entries()).sum()
        };
        let (packs_loads, packs_stores) = (packs(&loads) && packs(&other), packs(&stores));
        Self {
            access: Access { rule: Rule::Padded, in_place: false, packs_loads, packs_stores },
            args,
            target: stores.rows.buffer,
            origin: Some(loads.rows.buffer),
            source: source.map(|overlay| overlay.rows.buffer),
            entries: moved(&loads, 0) + source.map_or(0, |it| moved(&it, 0)) + moved(&stores, stores.lead),
        }
    }
}

fn packs(overlay: &Overlay) -> bool {
    let Overlay { lines, rows, step, lead, .. } = *overlay;
    are_fours(rows.width, &[lines.row_len(), rows.offset, rows.strides[ROW], rows.row_len(), step, lead])
}

fn overlay_args(overlay: &Overlay) -> Args {
    Args::default()
        .divisor("per_row", overlay.per_row)
        .word("offset", overlay.rows.offset)
        .word("row_stride", overlay.rows.strides[ROW])
        .word("row_len", overlay.rows.row_len())
        .word("step", overlay.step)
        .word("lead", overlay.lead)
}
