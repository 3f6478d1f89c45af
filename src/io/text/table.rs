//! Reads one column of a table.

use std::ops::Range;

use super::cells::Delimiter;
use super::decode::fold_name;
use super::header::TextTable;
use super::keys::PossibleKeys;
use super::number::{is_all_hashes, is_number};
use super::place::Text;
use super::rows::Rows;
use super::values::Values;
use super::{hex, hints};
use crate::io::meaning::Flaw;
use crate::io::message::{quote, quote_all};
use crate::setting::Setting::{self, Column, Hex, Keys};
use crate::{Result, Word, memory};

/// Rows that are looked at to tell which columns hold numbers.
const SAMPLE: usize = 1000;

pub(super) fn read<W: Word>(
    text: Text,
    table: &TextTable,
    wanted: Option<&str>,
    keys: Option<usize>,
    values: &mut Values<W>,
) -> Result<()> {
    let numeric = numeric_columns(text, table)?;
    let column = match wanted {
        Some(wanted) => named_column(text, table, wanted, Column)?,
        None => only_column(text, table, &numeric, keys)?,
    };
    let name = table.name_of(column);
    if keys == Some(column) {
        return Err(text.error_at(table.top, format!("{name} cannot hold both the keys and the values")));
    }
    // A row may leave out cells of text at its end. If it lacks a number, there is no telling which.
    let shortest = match table.delimiter {
        Delimiter::Blanks => table.names.len(),
        _ => 1 + column.max(keys.unwrap_or(0)).max(numeric.last().copied().unwrap_or(0)),
    };
    values.decimal_comma = table.delimiter == Delimiter::Byte(b';') && !text.is_hex();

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
        if column > 0 && numeric.first() == Some(&0) && !(keys == Some(0) && text.has_sets_for_keys()) {
            rows.refuse_label()?;
        }
        if table.names.len() == 1 {
            rows.push_plain_lines(values);
        }
    }
    values.notes.extend(rows.finish()?);
    if wanted.is_none() && keys.is_none() {
        let (line, advice) = (text.line(table.top), hex::advice(text, table.names[column]));
        values.notes.push(format!("line {line} was taken for a header, and {name} was read{advice}"));
    }
    if table.names.len() == 1 {
        values.notes.extend(hints::blank_line(text, table.top));
    }
    if keys.is_none() {
        values.notes.extend(note_on_unnamed_keys(text, table, column));
    }
    // With no header, `0 1,5` may be two columns between blanks.
    let is_between_commas = table.delimiter == Delimiter::Byte(b',') && table.top == table.rows;
    if values.are_floats() && is_between_commas && text.content[table.rows..].trim().contains(' ') {
        values.notes.extend(hints::decimal_commas(text, table.rows));
    }
    values.note_equal_runs();
    Ok(())
}

/// Where each cell of a column is, and the notes on the table's rows.
pub(super) fn cells(
    text: Text,
    table: &TextTable,
    column: usize,
) -> Result<(Vec<Range<usize>>, Vec<String>)> {
    let (mut rows, mut cells) = (Rows::new(text, table), Vec::new());
    while rows.advance()? {
        rows.check_width(column + 1)?;
        memory::push(&mut cells, rows.cells[column].clone())?;
    }
    Ok((cells, rows.finish()?))
}

/// A note on a column other than that of the values, if it seems to hold their keys.
fn note_on_unnamed_keys(text: Text, table: &TextTable, values: usize) -> Option<String> {
    let others = (0..table.names.len()).filter(|&column| column != values);
    let mut candidates: Vec<_> = others.map(|column| (column, PossibleKeys::default())).collect();
    let mut rows = Rows::new(text, table);
    while !candidates.is_empty() && rows.advance().ok()? {
        candidates.retain_mut(|(column, keys)| *column < rows.cells.len() && keys.admit(rows.cell(*column)));
    }
    candidates.iter().find_map(|(column, keys)| keys.note(&table.name_of(*column)))
}

fn numeric_columns(text: Text, table: &TextTable) -> Result<Vec<usize>> {
    let (mut rows, mut numeric) = (Rows::new(text, table), vec![false; table.names.len()]);
    // In a column that is too narrow, every number may show as hashes.
    let mut is_hidden = vec![None; table.names.len()];
    for _ in 0..SAMPLE {
        if !rows.advance()? {
            break;
        }
        for (column, numeric) in numeric.iter_mut().enumerate().take(rows.cells.len()) {
            // A lone `NA` or `null` doesn't make a column of text numeric.
            let cell = rows.cell(column);
            *numeric |= hex::is_value(text, cell);
            *numeric |= is_number(cell) && (cell.contains(|c: char| c.is_ascii_digit()) || is_truth(cell));
            *is_hidden[column].get_or_insert(true) &= is_all_hashes(cell);
        }
    }
    Ok((0..numeric.len()).filter(|&column| numeric[column] || is_hidden[column] == Some(true)).collect())
}

fn is_truth(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("true") || cell.eq_ignore_ascii_case("false")
}

fn only_column(text: Text, table: &TextTable, numeric: &[usize], keys: Option<usize>) -> Result<usize> {
    let numeric: Vec<usize> = numeric.iter().copied().filter(|&column| Some(column) != keys).collect();
    let names = quote_all(numeric.iter().map(|&column| table.names[column]));
    let cause = match numeric[..] {
        [column] => return Ok(column),
        [] if table.names.len() == 1 => return Ok(0),
        [] => format!(
            "no column of this table holds values; name one with {Column} to see its first bad cell, or use {Hex} \
             if they are hexadecimal"
        ),
        _ => {
            let or_keys =
                if keys.is_none() { format!(", or one of indices with {Keys}") } else { String::new() };
            format!(
                "this table has {} columns of numbers ({names}); choose one with {Column}{or_keys}",
                numeric.len()
            )
        }
    };
    Err(text.error_at(table.top, cause))
}

pub(super) fn named_column(text: Text, table: &TextTable, wanted: &str, setting: Setting) -> Result<usize> {
    let (wanted, width, folded) = (wanted.trim(), table.names.len(), fold_name(wanted));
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
    Err(text.error_at(table.top, format!("{cause}; {setting} also takes a number from 1 to {width}")))
}
