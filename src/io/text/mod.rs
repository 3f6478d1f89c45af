//! Text inputs. They are decoded, and then read as a list, a table, a dictionary or strings of bits.

mod arrangement;
mod big;
mod bits;
mod cells;
mod decode;
mod dictionary;
mod digits;
mod header;
mod hex;
mod hints;
mod keys;
mod list;
mod number;
mod place;
mod rows;
mod syntax;
mod table;
mod values;

use std::ops::Range;

pub(super) use decode::refuse_foreign;
use dictionary::Dictionary;
use header::Start;
use place::Text;
use values::Values;

use super::array::{LargeValues, Reach, word};
use super::budget::Budget;
use super::meaning::Meaning;
use super::read_options::Notation;
use super::{Array, ReadOptions};
use crate::setting::Setting::Keys;
use crate::{Result, Word};

/// What a text showed besides its values.
#[derive(Default)]
struct Showing {
    /// The number of its rows, if they were all equally long.
    written_rows: Option<usize>,
    /// Where the key of each value is.
    keys: Option<Vec<Range<usize>>>,
}

/// Under [`Meaning::Integers`], the large values come apart.
pub(super) fn read<W: Word>(
    bytes: Vec<u8>,
    budget: &Budget,
    meaning: Meaning,
    options: &ReadOptions,
) -> Result<(Array<W>, LargeValues)> {
    let content = decode::decode(bytes, budget)?;
    let ReadOptions { notation, known_row_len, .. } = *options;
    let text = Text { name: budget.name, content: &content, notation, known_row_len };
    hex::check_digits(text)?;
    if let Some(side) = options.bits {
        return Ok((bits::read(text, side, budget, meaning, options)?, Vec::new()));
    }
    // Room that is never written costs nothing, so the values are counted only if memory is short.
    let room_for =
        |most: u64| budget.admit(content.len() as u64 + most * size_of::<W>() as u64).map(|()| most);
    let most = match text.notation {
        Notation::PackedHex(digits) => room_for((content.len() / digits) as u64 + 1)?,
        _ => room_for(content.len() as u64 / 2 + 1).or_else(|_| room_for(most_values(content.as_bytes())))?,
    };

    let mut array = Array::<W>::zeroed(most)?;
    let mut values = Values::new(text, meaning, &mut array);
    let Showing { written_rows, keys } = read_values(text, budget, options, &mut values)?;
    let (reach, mut large) = (Reach::UpTo(values.largest), std::mem::take(&mut values.large));
    let (len, mut notes) = values.finish()?;
    array.truncate(len);
    match keys {
        Some(keys) => {
            array = keys::place(text, &keys, &array, word(meaning.absent()), &mut large, budget, &mut notes)?
        }
        None => notes.extend(hints::bits(text, len)),
    }
    array.reach = reach;
    array.written_rows = written_rows;
    array.notes = notes.into_iter().map(|note| format!("{}: {note}", text.name)).collect();
    Ok((array, large))
}

fn read_values<W: Word>(
    text: Text,
    budget: &Budget,
    options: &ReadOptions,
    values: &mut Values<W>,
) -> Result<Showing> {
    let (column, keys) = (options.column.as_deref(), options.keys.as_deref());
    let admit_keys = |count: usize| budget.admit(keys::bytes::<W>(text, count));
    let at = match header::find(text, column, keys, &mut values.notes)? {
        Start::List(at) => at,
        Start::Table(table) => {
            let keys = keys.map(|name| table::named_column(text, &table, name, Keys)).transpose()?;
            table::read(text, &table, column, keys, values)?;
            let Some(keys) = keys else {
                return Ok(Showing { written_rows: Some(values.len()), keys: None });
            };
            admit_keys(values.len())?;
            return Ok(Showing { written_rows: None, keys: Some(table::cells(text, &table, keys)?) });
        }
    };
    if let Some(dictionary) = Dictionary::find(text, at) {
        let is_keyed = dictionary.read(column, values)?;
        admit_keys(values.len())?;
        return Ok(Showing { written_rows: None, keys: is_keyed.then(|| dictionary.keys()).transpose()? });
    }
    let list::Found { written_rows, has_keys } = list::read(text, at, column, keys, values)?;
    if let Some(keys) = keys.filter(|_| has_keys) {
        admit_keys(values.len())?;
        return Ok(Showing { written_rows: None, keys: Some(list::places::<W>(text, at, keys)?) });
    }
    if written_rows == Some(values.len()) {
        values.notes.extend(hints::blank_line(text, at));
    }
    Ok(Showing { written_rows, keys: None })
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
