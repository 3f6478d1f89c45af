//! What some steps come to together, which lets a GPU do them in fewer dispatches, or a tile take them all at once.
//!
//! The steps remain the definition. The CPU and the per-stage schedule run them one by one.

use super::view::{INNER, MID, ROW, View};

#[derive(Clone, Copy, Debug)]
pub enum Shortcut {
    /// Every line becomes `factor` times what lies under it, or zero where nothing does.
    Load { overlay: Overlay, factor: u128 },
    /// The rows become what lies over them, and the lines are not read again. A line's first `lead` entries are left out.
    Store(Overlay),
    /// Each row of the target becomes exp of the source's, in another buffer. A row has 2 to `2^EXP_BITS` entries.
    Exp { target: View, source: View },
    /// Subset convolutions along `MID`, for each row and each `OUTER`.
    Products { target: View, first: View, second: View },
    /// Each step makes some planes of the target from some of the source, and no two columns ever meet. Together they
    /// set all of the target, which has several planes, as the source does.
    AcrossPlanes { target: View, source: View },
}

impl Shortcut {
    /// The most that the least workgroup memory holds, with two-word entries.
    pub const EXP_BITS: u32 = 7;
}

/// How the rows of a dense array, here called lines, lie over those of an array in another buffer.
///
/// Each row has `per_row` lines, and line j starts `j * step - lead` entries into it.
#[derive(Clone, Copy, Debug)]
pub struct Overlay {
    pub lines: View,
    /// It may have one row for all.
    pub rows: View,
    pub per_row: u64,
    pub step: u64,
    pub lead: u64,
}

/// Some neighbouring lines of every row, which lie over it with the same columns.
pub struct Strip {
    /// The lines, whole, along `MID`.
    pub lines: View,
    /// The first of those columns.
    pub column: u64,
    /// What lies under them.
    pub rows: View,
}

impl Overlay {
    /// One line over each row, from its start.
    pub fn aligned(lines: View, rows: View) -> Self {
        Self { lines, rows, per_row: 1, step: 0, lead: 0 }
    }

    /// All the lines, without their first `skipped` columns. Only those that overhang an end of the row are alone.
    pub fn strips(&self, skipped: u64) -> Vec<Strip> {
        let Self { lines, rows, per_row, step, lead } = *self;
        let line_len = lines.row_len();
        let lines = lines.reshape([1, lines.rows() / per_row, 1, per_row, line_len]);
        let (mut strips, mut line) = (Vec::new(), 0);
        while line < per_row {
            let column = lead.saturating_sub(line * step).max(skipped).min(line_len);
            let room = (rows.row_len() + lead).saturating_sub(line * step);
            let len = room.min(line_len).saturating_sub(column);
            let alike = match step {
                0 => per_row,
                _ if len == line_len - skipped => (room - line_len) / step + 1,
                _ => 1,
            };
            let count = alike.min(per_row - line);
            let start = (line * step + column).saturating_sub(lead);
            let under = View { offset: rows.offset + start, ..rows }
                .with([1, rows.rows(), 1, count, len], [0, rows.strides[ROW], 0, step, 1]);
            strips.push(Strip { lines: lines.slice(MID, line, count), column, rows: under });
            line += count;
        }
        strips
    }
}

impl Strip {
    /// The part of the lines that lies over the rows.
    pub fn over(&self) -> View {
        self.lines.range(self.column, self.rows.shape[INNER])
    }
}
