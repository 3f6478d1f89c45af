//! Seeded damage to good files. Each must be read or refused by name, and never cause a panic or a hang.

use kronvolve::io;

use crate::{Random, binary, npy, options, prime, text};

const PIECES: &[&str] = &[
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
        _ => drop(bytes.splice(at..at, PIECES[random.below(PIECES.len())].bytes())),
    }
}

fn survives(name: &str, originals: &[Vec<u8>], rounds: usize) {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut random, mut refused) = (folder.path().join(name), Random(7), 0);
    for _ in 0..rounds {
        let mut bytes = originals[random.below(originals.len())].clone();
        for _ in 0..=random.below(5) {
            mangle(&mut bytes, &mut random);
        }
        std::fs::write(&path, &bytes).unwrap();
        let options = options([None, Some("count"), Some("2")][random.below(3)]);
        let outcome =
            std::panic::catch_unwind(|| io::read::<u32>(&path, prime(), &options).map(|array| array.len()));
        match outcome.unwrap_or_else(|_| panic!("panicked on {}", bytes.escape_ascii())) {
            Ok(len) => assert!((1..=bytes.len()).contains(&len)),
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
    let originals: Vec<Vec<u8>> =
        texts.flat_map(|&text| [text.into(), format!("{text:200}").into()]).collect();
    survives("mangled.txt", &originals, 20_000);
}

#[test]
fn mangled_npy_is_read_or_refused() {
    let files = |(code, _, data): (&str, usize, Vec<u8>)| {
        [
            npy(1, &format!("<{code}"), false, "(8,)", &data),
            npy(2, &format!("<{code}"), true, "(2, 4)", &data),
        ]
    };
    survives("mangled.npy", &binary::typed().into_iter().flat_map(files).collect::<Vec<_>>(), 10_000);
}
