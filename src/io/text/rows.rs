//! Goes through the rows of a table, and refuses those that are damaged.

use std::ops::Range;

use super::cells::{self, BadRow, Delimiter};
use super::header::TextTable;
use super::number::{is_all_hashes, is_number, resembles_number};
use super::place::Text;
use super::values::Values;
use super::{hex, hints, syntax};
use crate::io::limits;
use crate::io::meaning::{Flaw, Meaning};
use crate::io::message::{invalid, quote};
use crate::{Error, Result, Word};

/// The rows of a table that have anything in them.
pub(super) struct Rows<'a> {
    text: Text<'a>,
    table: &'a TextTable<'a>,
    start: usize,
    end: usize,
    /// The start of the last row that was found.
    last_row: Option<usize>,
    pub(super) cells: Vec<Range<usize>>,
    skipped_row: Option<Range<usize>>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: Text<'a>, table: &'a TextTable) -> Self {
        Self {
            text,
            table,
            start: table.rows,
            end: table.rows,
            last_row: None,
            cells: Vec::new(),
            skipped_row: None,
        }
    }

    pub(super) fn cell(&self, column: usize) -> &'a str {
        &self.text.content[self.cells[column].clone()]
    }

    /// Moves to the next row, if there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        let (content, delimiter) = (self.text.content, self.table.delimiter);
        loop {
            self.start = self.end
                + content.as_bytes()[self.end..].iter().take_while(|b| matches!(b, b'\n' | b'\r')).count();
            if self.start == content.len() {
                return Ok(false);
            }
            // Only source code has block comments. In a table one could swallow rows.
            if !content[self.start..].starts_with("/*")
                && let Some(end) = syntax::comment_end(content, self.start)
            {
                self.check_comment(end)?;
                self.end = end;
                continue;
            }
            self.end = cells::split(content, self.start, delimiter, &mut self.cells)
                .map_err(|bad| self.refuse(bad))?;
            if delimiter == Delimiter::None && matches!(self.cell(0).as_bytes(), [.., b',' | b';']) {
                self.drop_trailing_separator();
            }
            // `""` alone on a line is how a table of one column writes an empty cell.
            let quoted_nothing = self.table.names.len() == 1 && content[self.start..].starts_with('"');
            if quoted_nothing || self.cells.iter().any(|cell| !cell.is_empty()) {
                self.last_row = Some(self.start);
                return Ok(true);
            }
        }
    }

    /// Takes the next rows of a table with one column, for as long as each is a plain number and nothing else.
    pub(super) fn push_plain_lines<W: Word>(&mut self, values: &mut Values<W>) {
        let bytes = self.text.content.as_bytes();
        let is_break = |at: usize| matches!(bytes.get(at), Some(b'\n' | b'\r'));
        while let Some(start) = (self.end..bytes.len()).find(|&at| !is_break(at))
            && let Some(end) = values.push_plain(start, is_break)
        {
            self.end = end;
        }
    }

    fn drop_trailing_separator(&mut self) {
        let (cell, start) = (self.cell(0), self.cells[0].start);
        self.cells[0] = cells::unquoted(
            self.text.content.as_bytes(),
            start..start + cell.trim_end_matches([',', ';']).len(),
        );
    }

    #[cold]
    fn refuse(&self, bad: BadRow) -> Error {
        match bad {
            BadRow::OpenQuote(at) => {
                self.text.error_at(at, "this quote is never closed; the file may be cut off")
            }
            BadRow::TooWide(at) => {
                self.text.error_at(at, format!("the limit is {} columns", limits::COLUMNS))
            }
        }
    }

    /// `#7,15` may be a row that was commented out, or a row whose first cell is `#7`.
    fn check_comment(&mut self, end: usize) -> Result<()> {
        let (line, delimiter) = (&self.text.content[self.start..end], self.table.delimiter);
        let (text, width) = (self.text, self.table.names.len());
        if !cells::resembles_row(line, delimiter, width, text) {
            return Ok(());
        }
        let is_split = cells::split(line, 0, delimiter, &mut self.cells).is_ok();
        let is_whole_row = is_split && self.cells.len() == width;
        if is_whole_row && is_all_hashes(&line[self.cells[0].clone()]) {
            let cause = format!(
                "{} {}",
                quote(&line[self.cells[0].clone()]),
                Meaning::Integers.explain(Flaw::Hidden)
            );
            return Err(text.error_at(self.start, cause));
        }
        let has_number = self.cells.iter().skip(1).any(|cell| is_number(&line[cell.clone()]));
        if !is_whole_row || !has_number || delimiter == Delimiter::Blanks || line.starts_with("# ") {
            self.skipped_row.get_or_insert(self.start..end);
            return Ok(());
        }
        let cause = "may be a row or a comment; put quotes around its first cell, or remove the line";
        Err(self.text.error_at(self.start, format!("{} {cause}", quote(line))))
    }

    /// Once all rows are read, it refuses a last one that is their total. It gives notes on any that may have been lost
    /// or added.
    pub(super) fn finish(&self) -> Result<Vec<String>> {
        let content = self.text.content;
        let skipped = self.skipped_row.clone().map(|span| {
            let (line, row) = (self.text.line(span.start), quote(&content[span]));
            format!("{row} on line {line} was skipped as a comment; if it is a row, put quotes around its first cell")
        });
        let Some(last_row) = self.last_row else {
            return skipped.map_or(Ok(Vec::new()), |cause| Err(invalid(self.text.name, cause)));
        };
        let mut cells = Vec::new();
        let _ = cells::split(content, last_row, self.table.delimiter, &mut cells);
        let Some(cell) = cells.into_iter().find(|cell| hints::names_total(&content[cell.clone()])) else {
            return Ok(skipped.into_iter().collect());
        };
        // A word that other rows have too may be a category.
        let name = &content[cell.clone()];
        if content[self.table.rows..last_row].contains(name) {
            return Ok(skipped.into_iter().chain([hints::total_was_read(name)]).collect());
        }
        let cause = "names the last row, which may be the total of the others; remove the row, or rename it if it is \
                     an entry";
        Err(self.text.error_at(cell.start, format!("{} {cause}", quote(name))))
    }

    pub(super) fn check_width(&self, shortest: usize) -> Result<()> {
        let (found, width) = (self.cells.len(), self.table.names.len());
        let cause = if found < shortest {
            "a cell is empty or the file is cut off; put the value or 0 there"
        } else if self.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            "put quotes around a cell that holds the separator, such as \"4,000\""
        } else {
            return Ok(());
        };
        let row = quote(&self.text.content[self.start..self.end]);
        Err(self.text.error_at(
            self.start,
            format!("the row {row} has {found} cells and the table has {width}; {cause}"),
        ))
    }

    /// A word in a first column of numbers marks a total or a repeated header, which is not an entry.
    pub(super) fn refuse_label(&self) -> Result<()> {
        let first = self.cell(0);
        if first.starts_with(char::is_alphabetic)
            && !resembles_number(first)
            && !hex::is_value(self.text, first)
        {
            let cause =
                "stands in a column of numbers, so this row may be a total; remove the row or number it";
            return Err(self.text.error_at(self.start, format!("{} {cause}", quote(first))));
        }
        Ok(())
    }
}
