//! Text inputs. They are decoded, and then read as a list, a table, a dictionary or strings of bits.

mod big;
mod bits;
mod cells;
mod decode;
mod dictionary;
mod digits;
mod fraction;
mod hashes;
mod header;
mod hex;
mod hints;
mod keys;
mod list;
mod number;
mod octave;
mod place;
mod rows;
mod syntax;
mod table;
mod values;

pub(super) use decode::refuse_foreign;
use dictionary::Dictionary;
use header::Start;
pub use keys::{DictionaryKey, KeyIndices, index_keys};
use keys::{KeyHolder, Keys};
use place::Text;
use values::Values;

use super::array::{LargeValues, Reach};
use super::budget::Budget;
use super::meaning::Meaning;
use super::message::invalid;
use super::read_options::Notation;
use super::{Array, ReadOptions};
use crate::setting::Setting;
use crate::{Result, Word};

/// What a text showed besides its values.
#[derive(Default)]
struct Showing<'a> {
    /// The number of its rows, if they were all equally long.
    written_rows: Option<usize>,
    dimensions: Option<Vec<usize>>,
    keys: Option<Keys<'a>>,
}

/// Under [`Meaning::Integers`], the large values come apart.
pub(super) fn read<W: Word>(
    bytes: Vec<u8>,
    budget: &Budget,
    meaning: Meaning,
    options: &ReadOptions,
) -> Result<(Array<W>, LargeValues)> {
    options.check(budget.name)?;
    let content = decode::decode(bytes, budget)?;
    let text = Text::new(budget.name, &content, options);
    hex::check_digits(text)?;
    octave::refuse_unless_plain(text)?;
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
    let Showing { written_rows, dimensions, keys } = read_values(text, budget, options, &mut values)?;
    let (reach, mut large) = (Reach::UpTo(values.largest), std::mem::take(&mut values.large));
    let (len, mut notes) = values.finish()?;
    array.truncate(len);
    match keys {
        Some(_) if options.by_size => {
            return Err(invalid(
                text.name,
                format!("its keys give the order; leave out {}", Setting::BySize),
            ));
        }
        Some(keys) => {
            let found;
            (array, found) = keys.place(&array, meaning, budget)?;
            large.iter_mut().for_each(|(row, _)| *row = found.indices[*row] as usize);
            notes.extend(found.notes);
        }
        None => notes.extend([hints::bits(text, len), hints::no_keys(text)].into_iter().flatten()),
    }
    if let Some(dimensions) = dimensions {
        (array.dimensions, array.has_shape_of_text) = (dimensions, true);
    }
    array.reach = reach;
    array.written_rows = written_rows;
    array.notes = notes.into_iter().map(|note| format!("{}: {note}", text.name)).collect();
    Ok((array, large))
}

fn read_values<'a, W: Word>(
    text: Text<'a>,
    budget: &Budget,
    options: &ReadOptions,
    values: &mut Values<W>,
) -> Result<Showing<'a>> {
    let (column, keys) = (options.column.as_deref(), options.keys.as_deref());
    let admit_keys = |count: usize| budget.admit(keys::held_bytes(text, count, size_of::<W>()));
    let keyed = |keys| Showing { keys: Some(keys), ..Showing::default() };
    let in_column = |spans| keyed(Keys { text, spans, holder: KeyHolder::Table });
    let at = match header::find(text, column, keys, &mut values.notes)? {
        Start::List(at) => at,
        Start::Table(table) => {
            let keys = keys.map(|name| table::named_column(text, &table, name, Setting::Keys)).transpose()?;
            table::read(text, &table, column, keys, values)?;
            let Some(keys) = keys else {
                return Ok(Showing { written_rows: Some(values.len()), ..Showing::default() });
            };
            admit_keys(values.len())?;
            return table::cells(text, &table, keys).map(|(spans, _)| in_column(spans));
        }
    };
    if let Some(dictionary) = Dictionary::find(text, at) {
        let is_keyed = dictionary.read(column, values)?;
        admit_keys(values.len())?;
        return if is_keyed { dictionary.keys().map(keyed) } else { Ok(Showing::default()) };
    }
    let list::Found { written_rows, dimensions, has_objects } = list::read(text, at, options, values)?;
    if let Some(keys) = keys.filter(|_| has_objects) {
        admit_keys(values.len())?;
        return list::places::<W>(text, at, keys).map(in_column);
    }
    if written_rows == Some(values.len()) {
        values.notes.extend(hints::blank_line(text, at));
    }
    Ok(Showing { written_rows, dimensions, keys: None })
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
