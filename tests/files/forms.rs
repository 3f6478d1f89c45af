//! Keyed tables, dictionaries, strings of bits, polar form and bare hexadecimal, and the notes that point to them.

use kronvolve::io::{self, ReadOptions, Side};
use kronvolve::{BigInt, Error, Modulus};

use crate::{load, npy, prime};

fn plain() -> ReadOptions {
    ReadOptions::new()
}

fn keyed(name: &str) -> ReadOptions {
    plain().keys(name)
}

/// Each holds 0, 7, 458, 542, under the options that go with it.
pub fn keyed_files() -> Vec<(&'static str, ReadOptions)> {
    vec![
        ("state,count\n11,542\n10,458\n01,7\n", keyed("state")),
        ("\u{feff}\"State\";\"Count\"\r\n\"11\";542,0\r\n\"10\";458\r\n\"01\";7\r\n;\r\n", keyed("state")),
        ("sep=,\r\ncount,state\r\n542,=\"11\"\r\n458,=\"10\"\r\n7,'01\r\n", keyed("STATE")),
        ("Run 4,,\n\nshots,mask,note\n542,3,a\n458,0x2,b\n7,0b1,\n", keyed("mask")),
        (",mask,n\n0,3.0,542\n1,2.0,458\n2,1.0,7\n", keyed("mask").column("n")),
        ("11\t542\n10\t458\n01\t7", keyed("1")),
        ("542 3\n458 2\n7 1\n", keyed("2").column("1")),
        ("# state count\n11 542\n10 458\n01 7\n", keyed("state")),
        (r#"{"11": 542, "10": 458, "01": 7}"#, plain()),
        (r#"{"0x3": 542.0, "0x2": "458", "0x1": 7}"#, plain().column("count")),
        ("counts = {\n  3: 542,  # both\n  2: np.int64(458),\n  1: 7,\n}\n", plain()),
        ("Counter({'11': 542, '10': 458, '01': 7})\n", plain()),
        ("3.000000e+00 542\n2.000000e+00 458\n1.000000e+00 7\n", keyed("1")),
        ("Counts\n{'11': 542, np.str_('10'): 458, '01': 7};", keyed("state")),
        (r#"[{"s": "11", "n": 542}, {"n": 458, "s": "10"}, {"s": "01", "n": 7}]"#, keyed("s")),
        (r#"{"s": [3, 2, 1], "n": [542, 458, 7], "t": [0, 0, 0]}"#, keyed("s").column("n")),
        ("state,count\n11,21e\n10,1CA\n01,7\n", keyed("state").hex(None)),
    ]
}

/// Each holds 0, 0, 1, 0, 0, 1, 1, 1.
pub fn bit_files() -> Vec<(&'static str, ReadOptions)> {
    let (left, right) = (plain().bits(Side::Left), plain().bits(Side::Right));
    vec![
        ("00100111", left.clone()),
        ("# f\r\n\r\n0b0010_0111 // a comment\r\n", left.clone()),
        ("\"0010 0111\",,\n", left.clone()),
        ("0xE4\n", right.clone()),
        ("e4", right.clone().hex(None)),
        ("0010\n0111\n", left.clone()),
        ("0x4\r0xe\r", right),
        ("name,table\nf,0010\ng,=\"0111\"\n", left.column("table")),
    ]
}

/// Each holds 0xab, 0, 0x11, 0xe5.
pub fn hex_files() -> Vec<(&'static str, ReadOptions)> {
    let (hex, packed) = (plain().hex(None), plain().hex(Some(2)));
    vec![
        ("ab\n0\n11\ne5\n", hex.clone()),
        ("AB 000 011 0e5", hex.clone()),
        ("{ab, 0x0, 11, \"e5\"}", hex.clone()),
        ("value\r\nab\r\n00\r\n11\r\ne5\r\n", hex.clone()),
        ("a;b\n1;ab\n2;0\n3;11\n4;e5\n", hex.clone().column("b")),
        ("S0,ab\nS1,0\nS2,11\nS3,e5\n", hex.clone().column("2")),
        ("PRESENT\nab 0 11 e5\n", hex.clone()),
        ("Sbox\n[ab, 0, 11, e5]\n", hex.clone()),
        ("name,word\nx,ab\ny,0\nz,11\nw,e5\n", hex),
        ("ab0011e5", packed.clone()),
        ("0xAB00\n11e5\n", packed.clone()),
        ("msg\nab00\n11e5\n", packed),
    ]
}

fn read(text: &str, options: &ReadOptions) -> Vec<i64> {
    let array = load("a.txt", text, prime(), options).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    array.iter().map(|&word| prime().signed(word)).collect()
}

#[test]
fn each_form_gives_its_values_however_it_was_saved() {
    let forms: [(_, &[i64]); 3] = [
        (keyed_files(), &[0, 7, 458, 542]),
        (bit_files(), &[0, 0, 1, 0, 0, 1, 1, 1]),
        (hex_files(), &[0xab, 0, 0x11, 0xe5]),
    ];
    for (files, expected) in forms {
        files.iter().for_each(|(text, options)| assert_eq!(read(text, options), expected, "{text:?}"));
    }
}

#[test]
fn bit_strings_set_the_length_and_integers_end_at_the_largest() {
    assert_eq!(read(r#"{"001": 5}"#, &plain()), [0, 5, 0, 0, 0, 0, 0, 0]);
    assert_eq!(read(r#"{"2": 5}"#, &plain()), [0, 0, 5]);
    assert_eq!(read("k,v\n10,5\n1,6\n", &keyed("k")), [0, 6, 0, 0, 0, 0, 0, 0, 0, 0, 5]);
    assert_eq!(read("01,5", &keyed("1")), [0, 5, 0, 0]);
}

#[test]
fn a_dictionary_is_not_read_by_its_keys_if_one_is_named_or_it_holds_lists() {
    assert_eq!(read(r#"{"01": 5, "10": 6}"#, &plain().column("10")), [6]);
    assert_eq!(read(r#"{"0": [5, 6]}"#, &plain()), [5, 6]);
    assert_eq!(read(r#"{"n": 5}"#, &plain()), [5]);
}

#[test]
fn only_several_strings_of_bits_are_a_batch() {
    let row_len = |text| load("a.txt", text, prime(), &plain().bits(Side::Left)).unwrap().row_len();
    assert_eq!((row_len("0110\n"), row_len("011\n100\n")), (None, Some(3)));
}

#[test]
fn polar_form_serves_every_format_and_kind_of_number() {
    let polar = plain().polar(true);
    assert_eq!(read("0 1 true 0.0", &polar), [1, -1, -1, 1]);
    assert_eq!(read(r#"{"10": 1}"#, &polar), [1, 1, -1, 1]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.npy");
    std::fs::write(&path, npy(1, "|b1", false, "(2,)", &[1, 0])).unwrap();
    assert_eq!(*io::read::<f32>(&path, Modulus::NONE, &polar).unwrap(), [-1.0, 1.0]);
    assert_eq!(io::read_integers(&path, &polar).unwrap().to_numbers::<i64>().unwrap(), [-1, 1]);
    assert!(io::read_counts(&path, &polar).unwrap_err().to_string().contains("negative"));
    let raw = load("a.u64", 998_244_354u64.to_le_bytes(), prime(), &polar).unwrap_err();
    assert!(raw.to_string().contains("`998244354` is neither 0 nor 1"), "{raw}");
}

#[test]
fn large_integers_keep_their_places() {
    let folder = tempfile::tempdir().unwrap();
    let (path, large) = (folder.path().join("a.txt"), BigInt::from(1) << 80u32);
    let files = [
        (format!("{{2: {large}, 0: -1}}"), plain()),
        (format!("-1 0 {large:x}"), plain().hex(None)),
        (format!("k,v\n2,{large}\n0,-1\n"), keyed("k")),
    ];
    for (text, options) in files {
        std::fs::write(&path, &text).unwrap();
        let found: Vec<BigInt> = io::read_integers(&path, &options).unwrap().iter().collect();
        assert_eq!(found, [(-1).into(), 0.into(), large.clone()], "{text}");
    }
}

#[test]
fn damaged_forms_are_refused_with_their_value_and_their_cause() {
    let bits = plain().bits(Side::Left);
    let cases = [
        ("k,v\n2,1\n0x2,3\n", keyed("k"), "line 3, character 1: the key `0x2` is repeated from line 2"),
        ("k,v\n-3,1\n", keyed("k"), "`-3` is negative"),
        ("{-3: 1}", plain(), "`-3` is negative"),
        (r#"{"01": 1, "01": 2}"#, plain(), "`01` is repeated"),
        ("k,v\n,1\n", keyed("k"), "key is empty"),
        ("k,v\n1.10011E+11,1\n", keyed("k"), "`1.10011E+11` is neither"),
        ("k,v\n01 12,1\n", keyed("k"), "`01 12` is neither"),
        ("v,k\n1,0\n2\n", keyed("k"), "has 1 cells"),
        ("k,v\n1,2\n", keyed("j"), "no column `j`"),
        ("k,v\n1,2\n", keyed("k").column("k"), "both the keys and the values"),
        ("k,v,w\n1,2,3\n", keyed("k"), "2 columns of numbers (`v`, `w`)"),
        ("state,count\n11,542\n10,458\n", plain(), "the keys option"),
        (r#"{"s": [3, 2], "n": [5]}"#, keyed("s"), "2 keys for 1 values"),
        (r#"{"01": 1000, "10": null}"#, plain(), "`null` marks a missing value"),
        (r#"{"01": 1000"#, plain(), "only if it is whole"),
        (r#"[{"01": 1000}]"#, plain(), "`01` may be an index"),
        ("0110\n011\n", bits.clone(), "line 2, character 1: `011` has 3 bits and the first has 4"),
        ("0120", bits.clone(), "character 3: `0120` is not a string of bits: it has `2`"),
        ("{'00,11': 1024}", plain(), "`00,11` is neither"),
        ("101 0110\n", bits.clone().column("2"), "several columns"),
        ("011\t1\n100\t0\n", bits.clone(), "not a string of bits"),
        ("0x", bits.clone(), "no digits"),
        ("# nothing\n", bits.clone(), "empty"),
        ("01", bits.keys("1"), "has no keys"),
        ("0 1 2", plain().polar(true), "`2` is neither 0 nor 1"),
        ("0 -1", plain().polar(true), "`-1` is neither 0 nor 1"),
        ("0 0.5", plain().polar(true), "`0.5` is neither 0 nor 1"),
        ("998244354", plain().polar(true), "`998244354` is neither 0 nor 1"),
        ("ab 1g", plain().hex(None), "`1g` is not hexadecimal"),
        ("abc", plain().hex(Some(2)), "`abc` has 3 digits"),
        ("-ab", plain().hex(Some(2)), "has a sign"),
        ("ab", plain().hex(Some(0)), "not 0"),
        ("7c\n0d1\n", plain(), "use the hex option"),
        ("ab cd ef\n", plain(), "use the hex option"),
        ("ab\ncd\n12\n", plain(), "use the hex option"),
        ("n\n1\n\"\"\n3\n", plain(), "an empty cell"),
    ];
    for (text, options, words) in cases {
        let message = load("a.txt", text, prime(), &options).expect_err(text).to_string();
        assert!(message.starts_with("a.txt") || message.contains("/a.txt"), "{message}");
        assert!(message.contains(words), "{text:?} should be refused with {words:?}, not with: {message}");
    }
}

#[test]
fn a_huge_key_is_refused_before_anything_is_allocated() {
    let long = format!("{{'{}': 1}}", "0".repeat(41));
    for text in ["{1099511627776: 1}", "{0xffffffffffffffffffff: 1}", &long] {
        let refusal = load("a.txt", text, prime(), &plain()).unwrap_err();
        assert!(
            matches!(&refusal, Error::TooLarge(message) if message.contains("limit of 2^40")),
            "{refusal}"
        );
    }
    let refusal = load("a.txt", "{999999: 1}", prime(), &plain().memory(1 << 20)).unwrap_err();
    assert!(matches!(&refusal, Error::TooLarge(message) if message.contains("`999999`")), "{refusal}");
}

#[test]
fn a_doubtful_reading_gets_a_note_and_a_plain_one_gets_none() {
    let count = plain().column("count");
    let cases = [
        ("state,count\n11,542\n10,458\n", count.clone(), Some("the keys option")),
        ("state,count\n00,542\n11,458\n", count.clone(), Some("the keys option")),
        ("state,count\n00,1\n01,2\n10,3\n", count.clone(), None),
        ("flag,count\n1,1\n0,2\n1,3\n", count.clone(), None),
        ("k,v\n0,1\n1,2\n10,3\n", keyed("k"), Some("decimal integers")),
        ("k,v\n0.0,1\n10.0,3\n", keyed("k"), Some("decimal integers")),
        ("0110\n1000\n", count.clone().bits(Side::Left), Some("whatever the column option says")),
        ("k,v\n0,1\n2,2\n1,3\n", keyed("k"), None),
        ("00100100\n", plain(), Some("the bits option")),
        ("00100100\n01101001\n", plain(), Some("the bits option")),
        ("1000000\n", plain(), None),
        ("10000000 5\n", plain(), None),
        ("1\n\n2\n", plain(), Some("line 2 is blank")),
        ("count\r\n1\r\n \r\n2\r\n", count.clone(), Some("line 3 is blank")),
        ("\ncount\r\n1\r\n2\r\n\r\n# the end\r\n", count, None),
        ("[[5],\n\n [2]]", plain(), None),
        ("ff\n10\n20\n", plain(), Some("the hex option")),
    ];
    for (text, options, words) in cases {
        let notes = load("a.txt", text, prime(), &options).unwrap().notes().join("\n");
        assert!(words.map_or(notes.is_empty(), |words| notes.contains(words)), "{text:?}: {notes}");
    }
}
