//! Text inputs. They are decoded, and then read as one list, or as a table if they have a header.

mod arrangement;
mod big;
mod cells;
mod decode;
mod digits;
mod header;
mod list;
mod number;
mod place;
mod syntax;
mod table;
mod values;

pub(super) use decode::refuse_foreign;
use header::Start;
use place::Text;
use values::Values;

use super::Array;
use super::array::{LargeValues, Reach};
use super::budget::Budget;
use super::meaning::Meaning;
use crate::{Result, Word};

/// Under [`Meaning::Integers`], the large values come apart.
pub(super) fn read<W: Word>(
    bytes: Vec<u8>,
    budget: &Budget,
    meaning: Meaning,
    column: Option<&str>,
) -> Result<(Array<W>, LargeValues)> {
    let content = decode::decode(bytes, budget)?;
    let text = Text { name: budget.name, content: &content };
    // Room that is never written costs nothing, so the values are counted only if memory is short.
    let room_for =
        |most: u64| budget.admit(content.len() as u64 + most * size_of::<W>() as u64).map(|()| most);
    let most =
        room_for(content.len() as u64 / 2 + 1).or_else(|_| room_for(most_values(content.as_bytes())))?;

    let mut array = Array::<W>::zeroed(most)?;
    let mut values = Values::new(text, meaning, &mut array);
    let written_rows = match header::find(text, column, &mut values.notes)? {
        Start::List(at) => list::read(text, at, column, &mut values)?,
        Start::Table(table) => table::read(text, &table, column, &mut values).map(|()| Some(values.len()))?,
    };
    let (reach, large) = (Reach::UpTo(values.largest), std::mem::take(&mut values.large));
    let (len, notes) = values.finish()?;
    array.truncate(len);
    array.reach = reach;
    array.written_rows = written_rows;
    array.notes = notes.into_iter().map(|note| format!("{}: {note}", text.name)).collect();
    Ok((array, large))
}

/// An upper bound on the number of values, exact for plain lists: each has its own run of letters or digits.
fn most_values(bytes: &[u8]) -> u64 {
    // The sum over a block fits a byte, which lets the compiler use the widest vectors.
    const BLOCK: usize = 128;
    let starts = |(before, block): (&[u8], &[u8])| {
        let start = |(a, b): (&u8, &u8)| u8::from(!a.is_ascii_alphanumeric() & b.is_ascii_alphanumeric());
        u64::from(before.iter().zip(block).map(start).fold(0, u8::wrapping_add))
    };
    1 + bytes.chunks(BLOCK).zip(bytes.get(1..).unwrap_or_default().chunks(BLOCK)).map(starts).sum::<u64>()
}
