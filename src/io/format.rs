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
}

impl Format {
    pub(super) fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("csv") => Self::Csv,
            Some("tsv") => Self::Tsv,
            Some("json") => Self::Json,
            Some("npy") => Self::Npy,
            Some("u32") => Self::Raw(NumberType::U32),
            Some("u64") => Self::Raw(NumberType::U64),
            Some("i32") => Self::Raw(NumberType::I32),
            Some("i64") => Self::Raw(NumberType::I64),
            Some("f32") => Self::Raw(NumberType::F32),
            Some("f64") => Self::Raw(NumberType::F64),
            _ => Self::Text,
        }
    }
}
