//! The format that a file's name stands for.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Text,
    Csv,
    Tsv,
    Json,
    Npy,
    /// Little-endian words of this many bytes.
    Raw(usize),
}

impl Format {
    pub(super) fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("csv") => Self::Csv,
            Some("tsv") => Self::Tsv,
            Some("json") => Self::Json,
            Some("npy") => Self::Npy,
            Some("u32") => Self::Raw(4),
            Some("u64") => Self::Raw(8),
            _ => Self::Text,
        }
    }
}
