//! The header of an `.npy` file: magic, version, length, and a Python dict of three keys.

use super::Layout;
use super::backing::Backing;
use super::dtype::Dtype;
use crate::io::limits;
use crate::io::message::quote;

pub(in crate::io) const MAGIC: &[u8] = b"\x93NUMPY";

/// A version 1.0 header for row-major data, padded as NumPy pads it so that the data is aligned.
pub(in crate::io) fn header(descr: &str, shape: &[u64]) -> Vec<u8> {
    const BEFORE_DICT: usize = 10;
    let lens: Vec<String> = shape.iter().map(u64::to_string).collect();
    let shape = lens.join(", ") + if shape.len() == 1 { "," } else { "" };
    let dict = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    let len = (BEFORE_DICT + dict.len() + 1).next_multiple_of(64).max(128) - BEFORE_DICT;
    let padded = format!("{dict:<width$}\n", width = len - 1);
    [MAGIC, &[1, 0], &(len as u16).to_le_bytes(), padded.as_bytes()].concat()
}

pub(super) fn has_magic(backing: &Backing) -> bool {
    let mut start = [0; MAGIC.len()];
    backing.read_at(0, &mut start).is_ok() && start == MAGIC
}

/// The layout that the header describes, once it is known to match the size of the file.
pub(super) fn layout(backing: &Backing) -> Result<Layout, String> {
    let (dict, offset) = read_dict(backing)?;
    let damaged = |key| format!("the .npy header is damaged: it has no valid '{key}'; save the array again");
    let descr = field(&dict, "descr").ok_or_else(|| damaged("descr"))?;
    let dtype = dtype(descr)?;
    let by_columns = match field(&dict, "fortran_order") {
        Some(value) if value.starts_with("True") => true,
        Some(value) if value.starts_with("False") => false,
        _ => return Err(damaged("fortran_order")),
    };
    let shape = field(&dict, "shape").and_then(dimensions).ok_or_else(|| damaged("shape"))?;
    if shape.len() > limits::DIMENSIONS {
        return Err(format!(
            "the array has {} dimensions, and the limit is {}",
            shape.len(),
            limits::DIMENSIONS
        ));
    }
    let (len, held) =
        (shape.iter().copied().fold(1, u128::saturating_mul), u128::from(backing.len() - offset));
    let needed = len.saturating_mul(dtype.size as u128);
    if len == 0 {
        return Err("the array is empty".into());
    }
    if needed != held {
        let cause = if needed > held { "is cut off" } else { "has data after the end of its array" };
        return Err(format!(
            "the file {cause}: its header promises {len} values in {needed} bytes, and {held} bytes follow; \
             copy or save it again"
        ));
    }
    let dimensions = if shape.is_empty() { vec![1] } else { shape.iter().map(|&len| len as u64).collect() };
    let by_columns = by_columns && shape.len() > 1;
    Ok(Layout { offset, dtype, len: len as u64, dimensions, by_columns, is_packed: false })
}

/// The text of the dict, and the offset of the data after it.
fn read_dict(backing: &Backing) -> Result<(String, u64), String> {
    let cut_off = || "the file is cut off inside its .npy header; copy or save it again".to_string();
    if !has_magic(backing) {
        return Err(
            "it doesn't start as an .npy file does; save it with numpy.save, or rename it if it is text"
                .into(),
        );
    }
    let mut start = [0; 12];
    backing.read_at(0, &mut start).map_err(|_| cut_off())?;
    let [.., major, minor, a, b, c, d] = start;
    let (first, len) = match major {
        1 => (10, u64::from(u16::from_le_bytes([a, b]))),
        2 | 3 => (12, u64::from(u32::from_le_bytes([a, b, c, d]))),
        _ => return Err(format!(".npy version {major}.{minor} is unknown; versions 1 to 3 can be read")),
    };
    if first + len > backing.len() {
        return Err(cut_off());
    }
    if len > limits::NPY_HEADER_BYTES {
        return Err(format!(
            "its .npy header has {len} bytes, and the limit is {}",
            limits::NPY_HEADER_BYTES
        ));
    }
    let mut dict = vec![0; len as usize];
    backing.read_at(first, &mut dict).map_err(|error| error.to_string())?;
    Ok((String::from_utf8_lossy(&dict).replace('"', "'"), first + len))
}

/// The dict from the value of `key` on.
fn field<'a>(dict: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = dict.split_once(&format!("'{key}'"))?;
    Some(rest.trim_start().strip_prefix(':')?.trim_start())
}

fn dtype(value: &str) -> Result<Dtype, String> {
    let Some((descr, _)) = value.strip_prefix('\'').and_then(|rest| rest.split_once('\'')) else {
        return Err("its dtype is structured, not a type of number; save one field of it".into());
    };
    Dtype::parse(descr).ok_or_else(|| {
        let holds =
            if descr.ends_with('O') { "holds pickled Python objects" } else { "is not a type of number" };
        format!(
            "its dtype {} {holds}; save array.astype('int64'), or write the integers as text",
            quote(descr)
        )
    })
}

fn dimensions(value: &str) -> Option<Vec<u128>> {
    let inside = value.strip_prefix('(')?.split_once(')')?.0.trim();
    // Python 2 wrote an L after a long integer.
    inside.split_terminator(',').map(|len| len.trim().trim_end_matches('L').parse().ok()).collect()
}
