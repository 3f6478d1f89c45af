//! Reads one column of a table.

use std::ops::Range;

use super::cells::{self, BadRow, Delimiter};
use super::decode::fold_name;
use super::header::TextTable;
use super::number::{is_number, resembles_number};
use super::place::Text;
use super::syntax;
use super::values::Values;
use crate::io::limits;
use crate::io::meaning::Flaw;
use crate::io::message::{quote, quote_all};
use crate::setting::Setting::Column;
use crate::{Error, Result, Word};

/// Rows that are looked at to tell which columns hold numbers.
const SAMPLE: usize = 1000;

pub(super) fn read<W: Word>(
    text: Text,
    table: &TextTable,
    wanted: Option<&str>,
    values: &mut Values<W>,
) -> Result<()> {
    let numeric = numeric_columns(text, table)?;
    let column = match wanted {
        Some(wanted) => named_column(text, table, wanted.trim())?,
        None => only_column(text, table, &numeric)?,
    };
    let name = match table.names[column] {
        "" => format!("column {}", column + 1),
        name => format!("column {}", quote(name)),
    };
    // A row may leave out cells of text at its end. If it lacks a number, there is no telling which.
    let shortest = match table.delimiter {
        Delimiter::Blanks => table.names.len(),
        _ => 1 + column.max(numeric.last().copied().unwrap_or(0)),
    };
    values.decimal_comma = table.delimiter == Delimiter::Byte(b';');

    let mut rows = Rows::new(text, table);
    while rows.advance()? {
        rows.check_width(shortest)?;
        let cell = rows.cells[column].clone();
        if values.push_plain(cell.start, |end| end == cell.end).is_none() {
            if cell.is_empty() {
                return Err(text.empty_cell(cell.start));
            }
            // With no delimiter in the header, `100 200` is as likely two values as one.
            if table.delimiter == Delimiter::None && text.content[cell.clone()].contains(' ') {
                return Err(values.refuse(cell, Flaw::NotANumber));
            }
            values.push_token(cell)?;
        }
        if column > 0 && numeric.first() == Some(&0) {
            rows.refuse_label()?;
        }
        if table.names.len() == 1 {
            rows.push_plain_lines(values);
        }
    }
    if wanted.is_none() {
        let line = text.line(table.top);
        values.notes.push(format!("line {line} was taken for a header, and {name} was read"));
    }
    Ok(())
}

fn numeric_columns(text: Text, table: &TextTable) -> Result<Vec<usize>> {
    let (mut rows, mut numeric) = (Rows::new(text, table), vec![false; table.names.len()]);
    for _ in 0..SAMPLE {
        if !rows.advance()? {
            break;
        }
        for (column, numeric) in numeric.iter_mut().enumerate().take(rows.cells.len()) {
            // A lone `NA` or `null` doesn't make a column of text numeric.
            let cell = rows.cell(column);
            *numeric |= is_number(cell) && (cell.contains(|c: char| c.is_ascii_digit()) || is_truth(cell));
        }
    }
    Ok((0..numeric.len()).filter(|&column| numeric[column]).collect())
}

fn is_truth(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("true") || cell.eq_ignore_ascii_case("false")
}

fn only_column(text: Text, table: &TextTable, numeric: &[usize]) -> Result<usize> {
    let names = quote_all(numeric.iter().map(|&column| table.names[column]));
    let cause = match numeric {
        [column] => return Ok(*column),
        [] if table.names.len() == 1 => return Ok(0),
        [] => {
            format!("no column of this table holds numbers; name one with {Column} to see its first bad cell")
        }
        _ => {
            format!("this table has {} columns of numbers ({names}); choose one with {Column}", numeric.len())
        }
    };
    Err(text.error_at(table.top, cause))
}

fn named_column(text: Text, table: &TextTable, wanted: &str) -> Result<usize> {
    let (width, folded) = (table.names.len(), fold_name(wanted));
    if let Ok(number @ 1..) = wanted.parse::<usize>()
        && number <= width
    {
        return Ok(number - 1);
    }
    let matching: Vec<usize> =
        (0..width).filter(|&column| fold_name(table.names[column]) == folded).collect();
    let (wanted, names) = (quote(wanted), quote_all(table.names.iter().copied()));
    let cause = match matching[..] {
        [column] => return Ok(column),
        [] if table.top == table.rows => format!("there is no column {wanted}, and no header"),
        [] => format!("there is no column {wanted} among {names}"),
        _ => format!("{} columns are named {wanted}", matching.len()),
    };
    Err(text.error_at(table.top, format!("{cause}; {Column} also takes a number from 1 to {width}")))
}

/// The rows of a table that have anything in them.
struct Rows<'a> {
    text: Text<'a>,
    table: &'a TextTable<'a>,
    start: usize,
    end: usize,
    cells: Vec<Range<usize>>,
}

impl<'a> Rows<'a> {
    fn new(text: Text<'a>, table: &'a TextTable) -> Self {
        Self { text, table, start: table.rows, end: table.rows, cells: Vec::new() }
    }

    fn cell(&self, column: usize) -> &'a str {
        &self.text.content[self.cells[column].clone()]
    }

    /// Moves to the next row, if there is one.
    fn advance(&mut self) -> Result<bool> {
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
                self.refuse_row_like_comment(end)?;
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
                return Ok(true);
            }
        }
    }

    /// Takes the next rows of a table with one column, for as long as each is a plain number and nothing else.
    fn push_plain_lines<W: Word>(&mut self, values: &mut Values<W>) {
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
    fn refuse_row_like_comment(&mut self, end: usize) -> Result<()> {
        let line = &self.text.content[self.start..end];
        let is_row = matches!(self.table.delimiter, Delimiter::Byte(_))
            && line.strip_prefix('#').is_some_and(|rest| !rest.starts_with(' '))
            && cells::split(line, 0, self.table.delimiter, &mut self.cells).is_ok()
            && self.cells.len() == self.table.names.len()
            && self.cells.iter().skip(1).any(|cell| is_number(&line[cell.clone()]));
        if is_row {
            let cause = "may be a row or a comment; quote its first cell, or put a space after the #";
            return Err(self.text.error_at(self.start, format!("{} {cause}", quote(line))));
        }
        Ok(())
    }

    fn check_width(&self, shortest: usize) -> Result<()> {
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
    fn refuse_label(&self) -> Result<()> {
        let first = self.cell(0);
        if first.starts_with(char::is_alphabetic) && !resembles_number(first) {
            let cause =
                "stands in a column of numbers, so this row may be a total; remove the row or number it";
            return Err(self.text.error_at(self.start, format!("{} {cause}", quote(first))));
        }
        Ok(())
    }
}
