//! The format that a file's name stands for.

use std::path::Path;

use crate::algebra::NumberType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Text,
    Csv,
    Tsv,
    Json,
    Npy,
    /// Little-endian values, and nothing else.
    Raw(NumberType),
    /// Entry i is bit i mod 8 of byte i / 8, counting from the lowest.
    Bitset,
}

impl Format {
    pub(super) fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("csv") => Self::Csv,
            Some("tsv") => Self::Tsv,
            Some("json") => Self::Json,
            Some("npy") => Self::Npy,
            Some("bitset") => Self::Bitset,
            Some("u32") => Self::Raw(NumberType::U32),
            Some("u64") => Self::Raw(NumberType::U64),
            Some("i32") => Self::Raw(NumberType::I32),
            Some("i64") => Self::Raw(NumberType::I64),
            Some("f32") => Self::Raw(NumberType::F32),
            Some("f64") => Self::Raw(NumberType::F64),
            _ => Self::Text,
        }
    }

    pub(super) fn is_binary(self) -> bool {
        matches!(self, Self::Npy | Self::Raw(_) | Self::Bitset)
    }
}
