//! Each form of key, in each way that programs and spreadsheets save it.

use kronvolve::io::{self, KeyForm, ReadOptions};
use kronvolve::{Error, Modulus, Semiring};

use crate::{encodings, load, prime};

const VALUES: [u64; 8] = [69, 292, 434, 411, 392, 33, 131, 61];

/// The order in which the files list the indices.
const SHUFFLED: [usize; 8] = [7, 6, 3, 5, 4, 0, 2, 1];

fn in_form(form: &str) -> ReadOptions {
    ReadOptions::new().key_form(form.parse().unwrap())
}

fn members(set: usize, first: usize, separator: &str) -> String {
    let elements = (0..3).filter(|element| set >> element & 1 == 1);
    elements.map(|element| (element + first).to_string()).collect::<Vec<_>>().join(separator)
}

/// Writes the key of an index.
type Spelling = fn(usize) -> String;

/// Each with the options that read it.
fn forms() -> Vec<(Spelling, ReadOptions)> {
    vec![
        (|index| format!("{} {:02b}", index / 4, index % 4), ReadOptions::new()),
        (|index| format!("{index:b}"), in_form("bits")),
        (|index| format!("{index:b}.0"), in_form("bits")),
        (|index| format!("0b{index:03b}"), in_form("base:2")),
        (|index| format!("{index:02}"), in_form("int")),
        (|index| format!("{}", index + 1), ReadOptions::new().keys_from(1)),
        (|index| format!("{}", index + 2024), in_form("int").keys_from(2024)),
        (|index| format!("{index}"), in_form("base:8")),
        (|set| members(set, 0, ","), in_form("members")),
        (|set| format!("{{{}}}", members(set, 1, ", ")), in_form("members").keys_from(1)),
        (|set| format!("({})", members(set, 0, ", ")), in_form("members")),
        (|set| format!("[{}]", members(set, 0, " ")), in_form("members")),
        (|set| if set == 0 { "EMPTY".into() } else { members(set, 0, ";") }, in_form("members")),
    ]
}

/// The files that hold `VALUES` under these keys, each with the name of its column of keys.
fn ways_to_save(key: Spelling) -> Vec<(String, &'static str)> {
    let joined = |separator: &str, item: &dyn Fn(String, u64) -> String| {
        SHUFFLED.map(|index| item(key(index), VALUES[index])).join(separator)
    };
    // A spreadsheet puts quotes only around a cell that holds the separator.
    let cell =
        |key: String, separator: char| if key.contains(separator) { format!("\"{key}\"") } else { key };
    let rows = |row: &dyn Fn(String, u64) -> String| joined("\n", row);
    vec![
        (format!("k,v\n{}\n", rows(&|key, value| format!("{},{value}", cell(key, ',')))), "k"),
        (
            format!(
                "Run 4;;\n;;\nV;K;\n{}\n;;\n",
                rows(&|key, value| format!("{value},0;{};", cell(key, ';')))
            ),
            "k",
        ),
        (format!("sep=;\n\"k\";\"v\"\n{}", rows(&|key, value| format!("\"{key}\";\"{value}\""))), "k"),
        (format!("k\tv\n{}\n", rows(&|key, value| format!("{key}\t{value}"))), "k"),
        (format!("k\tv\n{}\n", rows(&|key, value| format!("=\"{key}\"\t{value}"))), "k"),
        (rows(&|key, value| format!("{key}\t{value}")), "1"),
        (format!("{{\n{}\n}}\n", joined(",\n", &|key, value| format!("  \"{key}\": {value}"))), "k"),
        (format!("Counter({{{}}})", joined(", ", &|key, value| format!("'{key}': {value}"))), "k"),
        (format!("[{}]", joined(",\n", &|key, value| format!(r#"{{"k": "{key}", "v": {value}}}"#))), "k"),
        (
            format!(
                r#"{{"k": [{}], "v": [{}]}}"#,
                joined(", ", &|key, _| format!("\"{key}\"")),
                joined(", ", &|_, value| value.to_string())
            ),
            "k",
        ),
    ]
}

/// Each holds 0, 2, 3, 9.
pub fn files() -> Vec<(&'static str, ReadOptions)> {
    vec![
        ("{(0,): 2, (1,): 3, (0, 1): 9}", in_form("members")),
        (
            "{frozenset(): 0, frozenset({2}): 3, frozenset({1}): 2, frozenset({2, 1}): 9}",
            in_form("members").keys_from(1),
        ),
        (
            r#"[{"s": [], "v": 0}, {"s": [1, 0], "v": 9}, {"v": 2, "s": [0]}, {"s": [1], "v": 3}]"#,
            in_form("members").keys("s"),
        ),
        (r#"{"s": [[0], [1], [0, 1]], "v": [2, 3, 9]}"#, in_form("members").keys("s")),
        ("s,v\n∅,0\n0,2\n1,3\n0 1,9\n", in_form("members").keys("s")),
        ("k;v\n1,0;2\n2,0;3\n3,0;9\n", in_form("int").keys("k")),
        ("{(np.int64(0),): 2, (np.int64(1),): 3, (np.int64(0), np.int64(1)): 9}", in_form("members")),
        ("{01: 2, 10: 3, 11: 9}", ReadOptions::new()),
    ]
}

fn read(text: &str, options: &ReadOptions) -> Vec<u64> {
    load("a.txt", text, prime(), options).unwrap_or_else(|error| panic!("{text:?}: {error}")).to_vec()
}

#[test]
fn each_form_of_key_reads_the_same_however_it_was_saved() {
    for (key, options) in forms() {
        for (text, column) in ways_to_save(key) {
            for bytes in encodings(&text) {
                let array = load("a.csv", bytes, prime(), &options.clone().keys(column));
                let array = array.unwrap_or_else(|error| panic!("{text}\n{error}"));
                assert_eq!(*array, VALUES, "{text}");
                assert!(array.notes().is_empty(), "{text}\n{:?}", array.notes());
            }
        }
    }
    files().iter().for_each(|(text, options)| assert_eq!(read(text, options), [0, 2, 3, 9], "{text}"));
}

#[test]
fn the_form_of_the_keys_gives_the_length() {
    let cases = [
        ("{10: 5}", ReadOptions::new(), 11, 10),
        (r#"{"10": 5}"#, ReadOptions::new(), 4, 2),
        (r#"{"10": 5}"#, in_form("int"), 11, 10),
        (r#"{"10": 5}"#, ReadOptions::new().keys_from(1), 10, 9),
        ("{10: 5}", in_form("bits"), 4, 2),
        (r#"{"001": 0, "10": 5}"#, in_form("bits"), 8, 2),
        (r#"{"010": 5}"#, in_form("base:3"), 27, 3),
        (r#"{"10": 5}"#, in_form("members"), 2048, 1024),
        (r#"{"": 5}"#, in_form("members"), 1, 0),
    ];
    for (text, options, len, index) in cases {
        let expected: Vec<u64> = (0..len).map(|own| if own == index { 5 } else { 0 }).collect();
        assert_eq!(read(text, &options), expected, "{text} {options:?}");
    }
}

#[test]
fn a_bad_key_is_quoted_with_its_cause() {
    let cases = [
        (r#"{"0": 2, "0,1": 9}"#, ReadOptions::new(), "`0,1` is neither a bit string nor an integer"),
        ("{(0, 1): 9}", ReadOptions::new(), "the key form option"),
        (r#"{"1 00": 2, "1 0": 9}"#, ReadOptions::new(), "the key form option"),
        (r#"{"up": 2, "down": 9}"#, ReadOptions::new(), "the key form option"),
        (r#"{"12": 2}"#, in_form("bits"), "`12` is not a string of bits"),
        (r#"{"1,0": 2}"#, in_form("bits"), "`1,0` is not a string of bits"),
        (r#"{"13": 2}"#, in_form("base:3"), "`13` is not a string of digits in base 3"),
        (r#"{"-1": 2}"#, in_form("bits"), "`-1` is negative"),
        (r#"{"01": 2, "1": 3}"#, in_form("bits"), "`1` is repeated"),
        ("k,v\n1.10011E+11,1\n", in_form("bits").keys("k"), "a spreadsheet may have rounded it"),
        ("k,v\n1.000,1\n", in_form("int").keys("k"), "`1.000` is not an integer"),
        (r#"{"0,1": 2, "1,0": 3}"#, in_form("members"), "`1,0` is repeated"),
        (r#"{"0,0": 2}"#, in_form("members"), "`0,0` has a repeated element"),
        (r#"{"0,-1": 2}"#, in_form("members"), "`0,-1` has an element that is negative"),
        (r#"{"0,,1": 2}"#, in_form("members"), "`0,,1` is not a list"),
        (r#"{"0.2": 2}"#, in_form("members"), "`0.2` is not a list"),
        (r#"{"012": 2}"#, in_form("members"), "`012` is not a list"),
        (r#"{"{0, 2": 2}"#, in_form("members"), "is not a list"),
        (r#"{"0,2": 2}"#, in_form("members").keys_from(1), "`0,2` has an element that is less than 1"),
        ("{0: 2}", ReadOptions::new().keys_from(1), "`0` is less than 1"),
        ("{1: 2}", in_form("bits").keys_from(1), "always count from 0"),
        ("{1: 2}", ReadOptions::new().key_form(KeyForm::Digits(11)), "from 2 to 10"),
        ("{0: 2, 1: 3}", ReadOptions::new().by_size(true), "its keys give the order"),
    ];
    for (text, options, words) in cases {
        let message = load("a.txt", text, prime(), &options).expect_err(text).to_string();
        assert!(message.contains(words), "{text:?} should be refused with {words:?}, not with: {message}");
    }
    for form in ["", "base:1", "base:11", "base", "hex"] {
        assert!(form.parse::<KeyForm>().unwrap_err().to_string().contains("the forms are"), "{form}");
    }
}

#[test]
fn a_huge_key_or_element_is_refused_with_its_size() {
    let (ones, nines) = ("1".repeat(41), "9".repeat(100));
    let cases = [
        (ones.as_str(), "bits", "limit of 2^40"),
        (&nines[..13], "base:10", "limit of 2^40"),
        (&nines, "int", "limit of 2^40"),
        (&nines, "members", "limit of 2^40"),
        ("0,40", "members", "limit of 2^40"),
        ("64", "members", "limit of 2^40"),
        ("0,39", "members", "1099511627776 entries"),
        (&ones[..20], "bits", "1048576 entries"),
        ("000000000000", "base:3", "531441 entries"),
    ];
    for (key, form, words) in cases {
        let refusal =
            load("a.txt", format!("{{'{key}': 1}}"), prime(), &in_form(form).memory(1 << 20)).unwrap_err();
        assert!(matches!(&refusal, Error::TooLarge(message) if message.contains(words)), "{key}: {refusal}");
    }
}

#[test]
fn keys_that_may_mean_something_else_get_a_note() {
    let (plain, by_k) = (ReadOptions::new(), ReadOptions::new().keys("k"));
    let from_1 = "{'1': 5, '2': 6, '1,2': 7, '3': 8}";
    let cases = [
        (r#"{"02": 5, "21": 6}"#, plain.clone(), Some("`02` has a leading zero")),
        (r#"{"0x2": 5, "0": 6}"#, plain.clone(), None),
        ("{0: 5, 1: 6, 10: 7, 11: 8}", plain.clone(), Some("only zeros and ones")),
        ("{10: 5, 11: 6}", plain.clone(), None),
        (r#"{"0": 5, "1": 6}"#, plain.clone(), None),
        ("{4: 5, 2: 6, 3: 7, 1: 8}", plain.clone(), Some("keys run from 1 to 4")),
        ("{4: 5, 2: 6, 3: 7, 1: 8}", plain.clone().keys_from(0), None),
        ("{2: 6, 3: 7, 1: 8}", plain.clone(), None),
        ("{5: 5, 2: 6, 3: 7, 1: 8}", plain.clone(), None),
        (from_1, in_form("members"), Some("elements run from 1 to 3")),
        (from_1, in_form("members").keys_from(1), None),
        ("k,v\n00,5\n11,6\n01,7\n", by_k.clone(), Some("1 of the 4 indices is absent, and holds 0")),
        (r#"[{"k": 3, "v": 5}]"#, by_k.clone(), Some("3 of the 4 indices are absent")),
        (r#"{"11": 5}"#, plain.clone(), None),
        ("k,v\n1 0,5\n0 1,6\n", plain.clone(), Some("column `k` holds bit strings")),
        (r#"{"k": ["10", "01"], "v": [5, 6]}"#, plain.clone().column("v"), Some("`k` holds bit strings")),
        (
            r#"[{"k": "10", "v": 5}, {"k": "01", "v": 6}]"#,
            plain.clone().column("v"),
            Some("`k` holds bit strings"),
        ),
        (r#"{"k": ["00", "01"], "v": [5, 6]}"#, plain.clone().column("v"), None),
        (r#"{"k": ["10", "12"], "v": [5, 6]}"#, plain.column("v"), None),
        ("k,v\n2,5\n1,6\n", in_form("int").column("v"), Some("read without keys")),
    ];
    for (text, options, words) in cases {
        let notes = load("a.txt", text, prime(), &options).unwrap().notes().join("\n");
        assert!(words.map_or(notes.is_empty(), |words| notes.contains(words)), "{text:?}: {notes}");
    }
}

#[test]
fn an_absent_set_holds_the_zero_of_the_semiring() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    std::fs::write(&path, "s,cost\n1,2.5\n").unwrap();
    let options = in_form("members").keys("s").semiring(Semiring::MinPlus);
    let array = io::read::<f64>(&path, Modulus::NONE, &options).unwrap();
    assert_eq!(*array, [f64::INFINITY, f64::INFINITY, 2.5, f64::INFINITY]);
    assert!(array.notes()[0].ends_with("3 of the 4 indices are absent, and hold inf"), "{:?}", array.notes());
}
