//! Seeded damage to good files. Each must be read or refused by name, and never cause a panic or a hang.

use kronvolve::io::{self, ReadOptions};

use crate::{Random, binary, forms, keys, npy, options, prime, second_meanings, text};

const FRAGMENTS: &[&str] = &[
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "#",
    "/*",
    "//",
    "%",
    "\\",
    ":",
    "=",
    "|",
    "-",
    ".",
    "e",
    "0x",
    "000",
    "sep=",
    "count",
    "é",
    "−",
    "\u{feff}",
    "\0",
    "dtype=",
    "99999999999999999999",
    "1e999",
];

fn mangle(bytes: &mut Vec<u8>, random: &mut Random) {
    let at = random.below(bytes.len() + 1);
    let end = bytes.len().min(at + random.below(12));
    match random.below(8) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end)),
        2 => drop(bytes.splice(at..at, bytes[at..end].repeat(3))),
        3 => drop(bytes.splice(at..end.min(at + 1), [random.word() as u8])),
        4 => drop(bytes.drain(..at)),
        _ => drop(bytes.splice(at..at, FRAGMENTS[random.below(FRAGMENTS.len())].bytes())),
    }
}

/// Each file with no column named, with one by name, and with one by number.
fn with_any_column(files: impl Iterator<Item = Vec<u8>>) -> Vec<(Vec<u8>, ReadOptions)> {
    files
        .flat_map(|file| [None, Some("count"), Some("2")].map(|column| (file.clone(), options(column))))
        .collect()
}

/// `most` bounds the values in a file of so many bytes.
fn survives(name: &str, originals: &[(Vec<u8>, ReadOptions)], rounds: usize, most: fn(usize) -> usize) {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut random, mut refused) = (folder.path().join(name), Random(7), 0);
    for _ in 0..rounds {
        let (mut bytes, options) = originals[random.below(originals.len())].clone();
        for _ in 0..=random.below(5) {
            mangle(&mut bytes, &mut random);
        }
        std::fs::write(&path, &bytes).unwrap();
        let options = options.memory(1 << 20);
        let outcome =
            std::panic::catch_unwind(|| io::read::<u32>(&path, prime(), &options).map(|array| array.len()));
        match outcome.unwrap_or_else(|_| panic!("panicked on {}", bytes.escape_ascii())) {
            Ok(len) => assert!((1..=most(bytes.len())).contains(&len)),
            Err(error) => {
                assert!(error.to_string().contains(name), "{error}");
                refused += 1;
            }
        }
        std::fs::remove_file(&path).unwrap();
    }
    assert!(0 < refused && refused < rounds, "{refused} of {rounds} were refused");
}

#[test]
fn mangled_text_is_read_or_refused() {
    let texts = text::LISTS.iter().chain(text::TABLES);
    // The fast paths stay away from the end of a text, so the second copy moves the end away.
    let originals = with_any_column(texts.flat_map(|&text| [text.into(), format!("{text:200}").into()]));
    survives("mangled.txt", &originals, 20_000, |bytes| bytes);
}

#[test]
fn mangled_keys_bits_and_hexadecimal_are_read_or_refused() {
    let files = [forms::keyed_files(), keys::files(), forms::bit_files(), forms::hex_files()].concat();
    // Any file may meet any options.
    let pairs = files
        .iter()
        .flat_map(|(text, _)| files.iter().map(|(_, options)| (text.as_bytes().into(), options.clone())));
    survives("mangled.txt", &pairs.collect::<Vec<_>>(), 10_000, |_| 1 << 18);
    let own = files.into_iter().map(|(text, options)| (text.into(), options));
    survives("mangled.txt", &own.collect::<Vec<_>>(), 20_000, |_| 1 << 18);
}

#[test]
fn mangled_text_with_a_second_meaning_is_read_or_refused() {
    let all_options =
        [ReadOptions::new().any_shape(true), ReadOptions::new().by_size(true), options(Some("v"))];
    let with_each = |text: &'static str| all_options.clone().map(|options| (text.into(), options));
    survives(
        "mangled.txt",
        &second_meanings::texts().flat_map(with_each).collect::<Vec<_>>(),
        20_000,
        |bytes| bytes,
    );
}

#[test]
fn mangled_npy_is_read_or_refused() {
    let files = |(code, _, data): (&str, usize, Vec<u8>)| {
        [
            npy(1, &format!("<{code}"), false, "(8,)", &data),
            npy(2, &format!("<{code}"), true, "(2, 4)", &data),
            npy(1, &format!("<{code}"), true, "(2, 2, 2)", &data),
        ]
    };
    let originals =
        binary::typed().into_iter().flat_map(files).map(|file| (file, ReadOptions::new().any_shape(true)));
    survives("mangled.npy", &originals.collect::<Vec<_>>(), 10_000, |bytes| bytes);
}
