//! Files as people save them, damaged files, and outputs that are whole or not at all.

mod binary;
mod by_size;
mod forms;
mod keys;
mod mangled;
mod numbers;
mod output;
mod second_meanings;
mod shapes;
mod text;

use kronvolve::io::{self, Array, ReadOptions};
use kronvolve::{Modulus, Result};

/// The array that most files here hold.
const VALUES: [i64; 8] = [3, -1, 4000, 0, 15, 9, -26, 5];

fn prime() -> Modulus {
    Modulus::new(998_244_353).unwrap()
}

/// Saves `content` under `name` and reads it.
fn load(
    name: &str,
    content: impl AsRef<[u8]>,
    modulus: Modulus,
    options: &ReadOptions,
) -> Result<Array<u64>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    io::read(&path, modulus, options)
}

fn options(column: Option<&str>) -> ReadOptions {
    column.into_iter().fold(ReadOptions::new(), ReadOptions::column)
}

/// The small integers in a file, or the message that refuses it.
fn integers(name: &str, content: impl AsRef<[u8]>, column: Option<&str>) -> Result<Vec<i64>, String> {
    let array = load(name, content, prime(), &options(column)).map_err(|error| error.to_string())?;
    Ok(array.iter().map(|&word| prime().signed(prime().reduce(word.into()))).collect())
}

#[track_caller]
fn assert_refused(name: &str, content: impl AsRef<[u8]>, column: Option<&str>, words: &[&str]) {
    let shown: String = String::from_utf8_lossy(content.as_ref()).chars().take(200).collect();
    let message = integers(name, content, column).expect_err(&shown);
    for word in words.iter().chain([&name]) {
        assert!(message.contains(word), "{shown:?} should be refused with {word:?}, not with: {message}");
    }
}

/// A text in each encoding and with each line break that systems save it with.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        format!("{:400}", text.trim_end_matches('\x1a')).into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        marked.into(),
    ]
}

/// An `.npy` file of format version `major`.0.
fn npy(major: u8, descr: &str, fortran_order: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran_order { "True" } else { "False" };
    let dict = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let len = (dict.len() as u32).to_le_bytes();
    [b"\x93NUMPY", &[major, 0][..], &len[..if major == 1 { 2 } else { 4 }], dict.as_bytes(), data].concat()
}

/// A seeded xorshift generator.
struct Random(u64);

impl Random {
    fn word(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    /// A word whose number of bits is random too.
    fn any_size(&mut self) -> u64 {
        self.word() >> self.below(64)
    }
}
