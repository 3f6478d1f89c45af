//! Witnesses as text: for each, a row with its value and then its sets.

use std::path::Path;

use super::encoding::Encoding;
use super::{does_not_fit, output_name, write_bytes};
use crate::io::format::Format;
use crate::io::meaning::Meaning;
use crate::io::message::invalid;
use crate::{Modulus, Number, Result, Semiring, Witness};

/// Refuses a file whose format cannot hold witnesses.
pub fn check_witness_output(path: &Path) -> Result<()> {
    match Format::of(path) {
        format if format.is_binary() => Err(invalid(
            &output_name(path),
            "witnesses are rows of different lengths, which a binary file cannot hold; name it .txt, .csv or .json",
        )),
        _ => Ok(()),
    }
}

/// Writes them whole or not at all. JSON has a list of rows.
pub fn write_witnesses<N: Number>(path: &Path, witnesses: &[Witness<N>], semiring: Semiring) -> Result<()> {
    check_witness_output(path)?;
    let (format, meaning) = (Format::of(path), Meaning::of(Modulus::NONE, semiring, N::NUMBER_TYPE)?);
    let [opening, between_values, between_rows, closing] = match format {
        Format::Json => ["[[", ", ", "],\n [", "]]\n"],
        Format::Csv => ["", ",", "\n", "\n"],
        Format::Tsv => ["", "\t", "\n", "\n"],
        _ => ["", " ", "\n", "\n"],
    };
    let (mut text, mut space) = (Vec::new(), Vec::new());
    for (row, Witness { value, sets }) in witnesses.iter().enumerate() {
        text.extend(if row == 0 { opening } else { between_rows }.bytes());
        let (mut encoding, words) =
            (Encoding::new(format, meaning, false, &[1]), bytemuck::cast_slice(std::slice::from_ref(value)));
        let spelled = match N::NUMBER_TYPE.width() {
            1 => encoding.encode::<1>(N::NUMBER_TYPE, words.as_chunks().0, &mut space),
            _ => encoding.encode::<2>(N::NUMBER_TYPE, words.as_chunks().0, &mut space),
        };
        text.extend(spelled.map_err(|misfit| does_not_fit(&output_name(path), misfit))?);
        text.extend(sets.iter().flat_map(|set| format!("{between_values}{set}").into_bytes()));
    }
    text.extend(closing.bytes());
    write_bytes(path, &text)
}
