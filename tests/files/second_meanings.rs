//! Text that has a second ordinary meaning gets that meaning, or else an error or a note that quotes it.

use kronvolve::io::{self, ReadOptions};
use kronvolve::{Modulus, Number, Semiring};

use crate::encodings;

/// The values and the notes of a text, or the message that refuses it. Every encoding gives the same.
fn read<N: Number + PartialEq + std::fmt::Debug>(
    text: &str,
    options: &ReadOptions,
) -> Result<(Vec<N>, String), String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.txt");
    let read_bytes = |bytes: Vec<u8>| {
        std::fs::write(&path, bytes).unwrap();
        let array = io::read::<N>(&path, Modulus::NONE, options).map_err(|error| error.to_string())?;
        Ok((array.to_vec(), array.notes().join("\n")))
    };
    let outcomes: Vec<_> = encodings(text).into_iter().map(read_bytes).collect();
    assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{text:?}: {outcomes:?}");
    outcomes[0].clone()
}

fn floats(text: &str) -> Result<(Vec<f64>, String), String> {
    let has_header = text.starts_with("id");
    read(text, &has_header.then_some("v").into_iter().fold(ReadOptions::new(), ReadOptions::column))
}

/// Each is read as 1, 2, 3, 4 with no note.
const PLAIN: &[&str] = &[
    "1//1 4//2 3 8//2\n",
    "[1, // 1\n 2,//2\n 3//3rd\n, 4]//4\n",
    "########\n# values\n########\n1\n2\n3\n4\n",
    "################\n1 2 3 4 ### the end\n",
    "### Values ###\n1\n2\n## 2\n3\n4\n",
    "id,v\n# a remark\na,1\nb,2\n########\nc,3\nd,4\n",
    "id,v\n\"#1\",1\ntotal,2\nc,3\ntotal cost,4\n",
    "# my data\n##########\n1\n2\n3\n4\n",
    "#### 2024 ####\n### 1\n1 2 3 4\n",
    "1,2,3,4\n",
    "1, 2, 3, 4 # version 1,5\n",
    "1,0;2,0;3,0;4,0\n",
    "[1; 2; 3; 4]\n",
    "# Created by Octave 9.2.0\n# name: x\n# type: matrix\n# rows: 1\n# columns: 4\n 1 2 3 4\n\n\n",
    "# name: trial\n# type: counts\n# rows: 4\n1 2 3 4\n",
];

const REFUSED: &[(&str, &str)] = &[
    ("1 0//0\n", "`0//0` marks a missing value"),
    ("1 1//100000000000000000000\n", "parts are too long"),
    ("id,v\n#1,2\n#2,2\nx,8\n", "`#1,2` may be a row"),
    ("id;v\n#ff0000;2\n", "`#ff0000;2` may be a row"),
    ("id\tv\n\n# remark\n#1\t2\nx\t8\n", "may be a row"),
    ("v\n2\n#####\n2\n", "line 3, character 1: `#####` stands for a number"),
    ("v\n###\n###\n2\n", "`###`"),
    ("#####\n2\n3\n", "`#####`"),
    ("# counts\n2\n3\n#####\n", "`#####`"),
    ("1 ##### 3\n", "`#####`"),
    ("1,2,#####\n", "`#####`"),
    ("#####\t2\n3\t4\n", "`#####`"),
    ("id,v\na,#####\n", "`#####`"),
    ("v\tname\n1\ta\n#####\tb\n", "`#####`"),
    ("id v name\n1 1 a\n##### 3 b\n", "`#####` stands for a number"),
    ("v\n#####\n#####\n", "`#####`"),
    ("id v\n#a 1\n#b 2\n", "`#a 1` on line 2 was skipped"),
    ("7//4+1//2*im\n1\n", "`7//4+1`"),
    ("0x07//0x04\n1\n", "`0x07//0x04`"),
    ("7//-4\n1\n", "`7//-4`"),
    ("vec!(7; 4)", "`vec!(7; 4)` is a repeat"),
    ("# name: x\n# type: complex scalar\n(1,2)\n", "Octave"),
    ("id v\na 1\nb #####\n", "`#####`"),
    ("n,count\n1,#####\n2,#####\n", "2 columns of numbers"),
    ("id,v\na,2\nb,2\nTotal,4\n\n", "line 4, character 1: `Total` names the last row"),
    ("id;v;note\na;2;\n;2;GRAND TOTAL:\n;;\n", "`GRAND TOTAL:`"),
    ("2,050 1,5\n", "decimal comma"),
    ("vec![7; 4]", "`vec![7; 4]` is a repeat"),
    ("let a = vec![vec![0u32; 4]; 2];", "`vec![0u32; 4]` is a repeat"),
    ("vec![7; 1 << 4]", "is a repeat"),
    ("# name: x\n# type: int32 matrix\n# ndims: 2\n 2 1\n  2\n  7\n", "`# type: int32 matrix` is Octave's"),
    ("# name: x\n# type: matrix\n# ndims: 3\n 1 1 2\n 2\n 7\n", "Octave"),
    ("# name: x\n# type: double_range\n# base, limit, increment\n1 8 1\n", "Octave"),
    ("# name: x\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n1\n1\n", "Octave"),
    ("# name: x\n# type: scalar\n1\n\n\n# name: y\n# type: scalar\n2\n", "`# name: y` is Octave's"),
    ("(1+2j) (3+0j)\n", "`1+2j` has an imaginary part"),
];

const NOTED: &[(&str, &[f64], &str)] = &[
    ("1,5 2,25\n", &[1.0, 5.0, 2.0, 25.0], "`1,5` was read as two values; if its comma is a decimal mark"),
    ("2\n-1,5\n4\n", &[2.0, -1.0, 5.0, 4.0], "`-1,5` was read as two values"),
    ("[1,5, 2,25]\n", &[1.0, 5.0, 2.0, 25.0], "`1,5` was read as two values"),
    ("1,250 2,125\n", &[1.0, 250.0, 2.0, 125.0], "decimal mark"),
    ("id\tv\nx\t1,250\ny\t2\n", &[1250.0, 2.0], "the comma of `1,250` was read as a thousands separator"),
    ("id,v\n# 1,2\nx,8\n", &[8.0], "`# 1,2` on line 2 was skipped as a comment"),
    ("id v\nx 8\n#2 9\n", &[8.0], "`#2 9` on line 3 was skipped as a comment"),
    ("id,v,note\na,1,x\n#b,2\nc,3\n", &[1.0, 3.0], "`#b,2` on line 3 was skipped"),
    ("v\n#2\n3\n", &[3.0], "`#2` on line 2 was skipped"),
    ("id,kind,v\na,Total,1\nb,Total,2\n", &[1.0, 2.0], "labelled `Total`"),
    ("1//2 1,5\n", &[0.5, 1.0, 5.0], "`1,5` was read as two values"),
    ("[7; 0x4usize]\n", &[7.0, 4.0], "if it is a repeat"),
    ("[7; 4]\n", &[7.0, 4.0], "`[7; 4]` was read as a list; if it is a repeat"),
];

pub fn texts() -> impl Iterator<Item = &'static str> {
    PLAIN.iter().copied().chain(REFUSED.iter().map(|case| case.0)).chain(NOTED.iter().map(|case| case.0))
}

#[test]
fn text_that_only_resembles_those_is_read_in_silence() {
    for text in PLAIN {
        assert_eq!(floats(text), Ok((vec![1.0, 2.0, 3.0, 4.0], String::new())), "{text:?}");
    }
    assert!(!floats("[[1,2], [3,4]]").unwrap().1.contains("decimal"));
    assert_eq!(read::<i64>("1,5 2,25", &ReadOptions::new()), Ok((vec![1, 5, 2, 25], String::new())));
}

#[test]
fn text_that_would_lose_or_gain_values_is_refused() {
    for (text, words) in REFUSED {
        let message = floats(text).expect_err(text);
        assert!(message.contains(words), "{text:?} should be refused with {words:?}, not with: {message}");
    }
}

#[test]
fn text_that_may_be_meant_either_way_gets_a_note() {
    for (text, values, words) in NOTED {
        let (found, notes) = floats(text).unwrap();
        assert!(found == *values && notes.contains(words), "{text:?}: {found:?}, {notes}");
    }
}

#[test]
fn other_ways_to_read_a_table_have_the_same_checks() {
    let by_v = ReadOptions::new().column("v");
    let cases = [
        (r#"[{"l": "a", "v": 1}, {"l": "Total", "v": 1}]"#, by_v.clone(), "labelled `Total`"),
        (r#"{"l": ["a", "total"], "v": [1, 1]}"#, by_v.clone(), "labelled `total`"),
        ("l,v\na,01\nTotal,11\n", by_v.clone().bits(io::Side::Left), "names the last row"),
        ("l,v\na,01\n# b,11\n", by_v.clone().bits(io::Side::Left), "skipped as a comment"),
        ("l,v\na,1\n#b,ff\n", by_v.clone().hex(None), "skipped as a comment"),
        ("v\nff\n#####\nab\n", by_v.clone().hex(None), "`#####`"),
        ("0 1,5\n1 2,25\n", ReadOptions::new().column("2"), "decimal mark"),
    ];
    for (text, options, words) in cases {
        let said = read::<f64>(text, &options).map_or_else(|message| message, |(_, notes)| notes);
        assert!(said.contains(words), "{text:?}: {said}");
    }
    assert_eq!(
        read::<f64>(r#"[{"l": "Total", "v": 1}, {"l": "b", "v": 2}]"#, &by_v),
        Ok((vec![1.0, 2.0], String::new()))
    );
}

#[test]
fn a_fraction_of_julia_is_its_quotient_rounded_once() {
    let plain = ReadOptions::new();
    for text in ["7//4 -1//3\n", "[7//4, -1//3]", "id,v\na,7//4\nb,-1//3\n", "{0: 7//4, 1: -1//3}"] {
        assert_eq!(floats(text).unwrap().0, [1.75, -1.0 / 3.0], "{text}");
    }
    // Each is just past the midpoint of two floats, and would fall on it if it were rounded twice.
    assert_eq!(
        read::<f32>("1152921573326323713//1152921504606846976", &plain).unwrap().0,
        [1.0 + f32::EPSILON]
    );
    assert_eq!(floats("1152921504606847105//1152921504606846976").unwrap().0, [1.0 + f64::EPSILON]);

    assert_eq!(read::<i64>("-6//2 0//1", &plain).unwrap().0, [-3, 0]);
    assert!(read::<i64>("7//4", &plain).unwrap_err().contains("`7//4` is a fraction"));
    assert_eq!(read::<f64>("1//0", &plain.semiring(Semiring::MinPlus)).unwrap().0, [f64::INFINITY]);
}

#[test]
fn packed_cells_of_one_length_are_one_array_with_a_note() {
    let packed = ReadOptions::new().hex(Some(2));
    for (text, options) in
        [("a,0102\nb,0304\n", packed.clone().column("2")), ("0102\n0304\n", packed.clone())]
    {
        let (values, notes) = read::<u32>(text, &options).unwrap();
        assert!(values == [1, 2, 3, 4] && notes.contains("2 cells of 2 packed values"), "{notes}");
    }
    for text in ["010203\n04\n", "01\n02\n03\n04\n"] {
        assert_eq!(read::<u32>(text, &packed), Ok((vec![1, 2, 3, 4], String::new())), "{text}");
    }
}
