use kronvolve::io::{self, ReadOptions};
use kronvolve::{Error, Matrix, Modulus, Op};

use crate::{Random, VALUES, assert_refused, encodings, integers, load, options, prime};

/// `VALUES`, with no need for a column's name.
pub const LISTS: &[&str] = &[
    "3 -1 4000 0 15 9 -26 5",
    "3\n-1\n4000\n0\n15\n9\n-26\n5\n\x1a",
    "  3 -1\n\n4000 0 15\n \n9 -26 5\n",
    "3,-1,4000,0,15,9,-26,5,\n",
    "3;-1;4000;0;15;9;-26;5;\n",
    "3\t-1\t4000\t0\t\n15\t9\t-26\t5\t\n",
    "3, -1, 4000,\n0, 15, 9,\n-26, 5\n",
    "3,,\n-1,,\n4000,,\n0,,\n,,\n15,,\n9,,\n-26,,\n5,,\n",
    "sep=;\n3,0;-1,0;4.000,00;0,0\n15,0;9,0;-26,0;5,0\n",
    "\"3\",\"-1\",\"4,000\",\"0\",\"15\",\"9\",\"-26\",\"5\"\n",
    "+3 −1 4_000 -0 0xF 0b1001 –26 ０５",
    "3\u{a0}-1\u{a0}4\u{202f}000 \u{200b}0 15 9 -26 5",
    "3. -1.0 4e3 0.000 1.5E+01 900e-2 -2.600000000000000000e+01 5.00",
    "3.000 -1.000 4000.000 0.000 15.000 9.000 -26.000 5.000",
    "[3, -1, 4000, 0, 15, 9, -26, 5]",
    "(3, -1, 4000, 0, 15, 9, -26, 5,)",
    "['3', '-1', '4000', '0', '15', '9', '-26', '5']",
    "[[   3   -1 4000    0]\n [  15    9  -26    5]]\n",
    "array([   3,   -1, 4000,    0,   15,\n  9,  -26,    5], shape=(8,), dtype=int32)",
    "[np.int64(3), np.int64(-1), np.int64(4000), np.False_, 15, 9, -26, np.float64(5.0)]",
    "/* a\n table */\nstatic const int a[8] = {\n  3u, -1, 4'000LL, 0, // four\n  0x0fU, 9, -0x1A, 5,\n};\n",
    "let a = vec![3i64, -1, 4000, 0, 15, 9, -26, 5];",
    "a <- c(3L, -1L, 4000L, 0L, 15L, 9L, -26L, 5L)",
    "% MATLAB\n[3 -1 4000 0; 15 9 -26 5]",
    "{\"values\": [3, -1, 4000, false, 15, 9, -26, 5]}",
    "# counts, 2 runs\n3 -1 # first\n4000 0 15 9 -26 5\n# end",
    "count\n\n3\n-1\n4,000\n0\n15\n9\n-26\n5\n\n",
    "Run 12 results\n\n\"Größe\"\n3\n-1\n4000\n0\n15\n9\n-26\n5\n",
    "My values\n3, -1, 4000, 0,\n15, 9, -26, 5\n",
    "name,count,day\na,3,2024-01-01\nb,-1,\n\"c,\nd\",4000\ne,0,\nf,15,\ng,9,\nh,-26,\ni,5,\n",
];

/// `VALUES` in the second column, which is named `count`.
pub const TABLES: &[&str] = &[
    "index,count\n0,3\n1,-1\n2,\"4,000\"\n3,0\n4,15\n5,9\n6,-26\n7,5\n",
    "Run 12,\n,\n Index , COUNT ,\n0, 3,\n1, -1,\n,,\n2, 4000,\n# a remark\n3, 0,\n4, 15,\n5, 9,\n6, -26,\n7, 5,",
    "Count\n\n,Count\n0,3\n1,-1\n2,4000\n3,0\n4,15\n5,9\n6,-26\n7,5\n",
    "\"sep=;\"\nindex;count\n0;3,0\n1;-1,0\n2;4 000,0\n3;0,0\n4;15,0\n5;9,0\n6;-26,0\n7;5,0\n",
    "row no\tcount\tmean\n0\t3\t0.5\n1\t-1\t\n2\t4,000\tNaN\n3\t0\t1\n4\t15\t1\n5\t9\t1\n6\t-26\t1\n7\t5\t1\n",
    "index   count\n0   3\n1  -1\n2 4000\n3   0 # none\n4  15\n5   9\n6 -26\n7   5\n",
    "# index count\n0 3\n1 -1\n2 4000\n3 0\n4 15\n5 9\n6 -26\n7 5\n",
    "#,count\n0,=\"3\"\n1,'-1\n2,4000\n3,0\n4,15\n5,9\n6,-26\n7,5\n",
    "| count |\n|---|\n| 3 |\n| -1 |\n| 4000 |\n| 0 |\n| 15 |\n| 9 |\n| -26 |\n| 5 |\n",
];

fn notes(text: &str, column: Option<&str>) -> String {
    load("a", text, prime(), &options(column)).unwrap().notes().join("\n")
}

#[test]
fn one_array_reads_the_same_however_it_was_saved() {
    let lists = LISTS.iter().map(|text| (text, None));
    let tables = TABLES.iter().flat_map(|text| [(text, Some("count")), (text, Some("2"))]);
    for (text, column) in lists.chain(tables) {
        for bytes in encodings(text) {
            assert_eq!(integers("a.CSV", bytes, column), Ok(VALUES.into()), "{text:?} {column:?}");
        }
    }
}

#[test]
fn a_long_list_is_read_and_judged_as_a_short_one_is() {
    let mut random = Random(9);
    let values: Vec<i64> = (0..500).map(|_| (random.any_size() >> 36) as i64 - 50).collect();
    let spellings: [fn(&i64) -> String; 3] = [
        i64::to_string,
        |value| format!("{value}.0"),
        |&value| format!("{:.18e}", value as f64).replace('e', "e+0"),
    ];
    for spelling in spellings {
        let words: Vec<String> = values.iter().map(spelling).collect();
        for gap in [" ", "\n", "\r\n", ",", ", ", ";", "\t", ",\n  ", ",,\n"] {
            let text = words.join(gap) + gap;
            assert_eq!(integers("a", &text, None).as_ref(), Ok(&values), "{gap:?}");
            assert_eq!(notes(&text, None), "", "{gap:?}");
            for (bad, cause) in
                [("4,000", "ambiguous"), ("1.5", "fraction"), ("1.25e+01", "fraction"), ("7x", "`7x`")]
            {
                let in_dialect = bad != "4,000" || !words[0].contains('.') || gap != ";";
                assert!(
                    !in_dialect
                        || integers("a", format!("{text}{bad}{gap}{text}"), None)
                            .unwrap_err()
                            .contains(cause)
                );
            }
        }
        let rows: Vec<String> = words.chunks(50).map(|row| row.join(" ")).collect();
        assert!(notes(&rows.join("\n"), None).contains("10 rows of 50"));
        assert!(notes(&format!("500\n{}", words.join("\n")), None).contains("length"));
        assert_eq!(integers("a", format!("n,count\nx,{}", words.join("\nx,")), None).as_ref(), Ok(&values));
    }
}

#[test]
fn legacy_code_pages_keep_their_values_and_western_names() {
    assert_eq!(integers("a", b"n;Gr\xf6\xdfe\n0;\x967\n1;4\xa0000\n", Some("größe")), Ok(vec![-7, 4000]));
    assert_eq!(integers("a", b"\xf7\xe8\xf1\xeb\xee\n1\n2\n", None), Ok(vec![1, 2]));
}

#[test]
fn a_column_is_found_by_a_json_key_or_a_numeric_name() {
    let records = r#"[{"id": "a,]", "Count": 3}, {"count": -1, "tags": [1, {"count": 9}]}]"#;
    assert_eq!(integers("a", records, Some("count")), Ok(vec![3, -1]));
    assert_eq!(integers("a", "name,2023,2024\na,1,2\nb,3,4\n", Some("2024")), Ok(vec![2, 4]));
    assert_eq!(integers("a", "a,2\nb,7\n", Some("2")), Ok(vec![2, 7]));
    assert_refused("a.json", records, None, &["the column option"]);
    assert_refused("a.json", r#"[{"count": 3}, {"id": 1}]"#, Some("count"), &["character 16", "no values"]);
}

#[test]
fn integers_of_any_size_become_their_residue() {
    let mut random = Random(1);
    for modulus in ["1", "10", "998244353", "4294967291", "2^32", "2^58", "2^64"] {
        let modulus: Modulus = modulus.parse().unwrap();
        let wide = |random: &mut Random| {
            (i128::from(random.word() as i64) << 64 | i128::from(random.word())) >> random.below(128)
        };
        let mut integers: Vec<i128> = (0..3000).map(|_| wide(&mut random)).collect();
        integers.extend((0..39).flat_map(|power| [10i128.pow(power), 1 - 10i128.pow(power)]));
        integers.extend([1 << 64, (1 << 64) - 1, -1 << 64, 0]);
        let text: String = integers.iter().map(|integer| format!("{integer}, ")).collect();
        let residues: Vec<u64> =
            integers.iter().map(|n| n.rem_euclid(modulus.get() as i128) as u64).collect();
        assert_eq!(*load("a", text, modulus, &ReadOptions::new()).unwrap(), residues);
    }
    // Fermat: 10^(6k) = 1 modulo 7.
    let power = format!("1{}", "0".repeat(600_000));
    assert_eq!(*load("a", power, Modulus::new(7).unwrap(), &ReadOptions::new()).unwrap(), [1]);
}

#[test]
fn damage_and_ambiguity_are_refused_with_the_place_and_the_cause() {
    let cases: &[(&str, &[&str])] = &[
        ("", &["empty"]),
        ("# nothing\n[]", &["empty"]),
        ("1 2\r\n3 banana", &["line 2, character 3", "`banana`", "not an integer"]),
        ("1 2.5 3", &["`2.5`", "fraction"]),
        ("1;2,5;3", &["`2,5`", "fraction"]),
        ("1 1e-400", &["fraction"]),
        ("1 NaN", &["`NaN`", "missing"]),
        ("[1, null]", &["`null`", "missing"]),
        ("1\n#N/A\n3", &["line 2", "missing"]),
        ("1,#DIV/0!,3", &["`#DIV/0!`"]),
        ("1 -inf", &["infinite"]),
        ("9007199254740992.0", &["exact"]),
        ("1 1e99999999999999999999", &["exact"]),
        ("[0 1 ... 7]", &["`...`", "left out"]),
        ("0, 1, …, 7", &["`...`"]),
        ("1,,3", &["character 3", "empty"]),
        (",2,3", &["empty"]),
        ("1,2,,\n", &["empty"]),
        ("1,2\n,4", &["line 2", "empty"]),
        ("1,2,3\n4,5,\n7,8,9", &["line 2", "empty"]),
        ("1\t2\t\t4", &["empty"]),
        ("1\t2\n\t4\n", &["line 2", "empty"]),
        ("1,\"\",3", &["empty"]),
        ("count\n1\n\"\"\n3", &["line 3", "empty"]),
        ("[1, 2, 3", &["cut off"]),
        ("1 \"2", &["cut off"]),
        ("[1, 2)", &["closes no bracket"]),
        ("[1] 3 4", &["brackets"]),
        ("3\n(26)\n", &["minus"]),
        ("3\n4,000\n5", &["`4,000`", "ambiguous"]),
        ("3\n1,234\n5\n6", &["`1,234`", "ambiguous"]),
        ("3\n4 000\n5", &["`4 000`", "ambiguous"]),
        ("3\n4.000\n5", &["`4.000`", "ambiguous"]),
        ("3,0;4.000;5,0", &["`4.000`", "ambiguous"]),
        ("3;4,000;5", &["`4,000`", "ambiguous"]),
        ("index,count\n0,3\n1,4", &["the column option", "`index`, `count`"]),
        ("name,count\na,oops\nb,3", &["`oops`"]),
        ("name,count\na,3\nb,oops\nc,4", &["line 3", "`oops`"]),
        ("PK\x03\x04", &["zip"]),
        ("\x01\0\0\0\x02\0\0\0", &[".u32"]),
    ];
    for (text, words) in cases {
        assert_refused("a.txt", text, None, words);
        assert_refused("a.txt", format!("{text:80}"), None, words);
    }
    assert_refused("a.txt", b"\xff\xfe1\0 \x002", None, &["cut off"]);
}

#[test]
fn a_damaged_table_is_refused_rather_than_shifted() {
    let cases: &[(&str, &[&str])] = &[
        ("index,count\n0,3\n1,\n2,5", &["line 3", "empty"]),
        ("index,count\n0,3\n1", &["line 3", "cut off"]),
        ("index,count,more\n0,3,4\n1,5\n", &["line 3", "2 cells"]),
        ("index,count\n0,3\n1,4,000\n", &["line 3", "quotes"]),
        ("index,count\n0,3\n1,\"4\n", &["line 3", "cut off"]),
        ("index,count\n0,3\n1,4\nTotal,7\n", &["`Total`"]),
        ("colour,count\nred,3\n#00ff00,4\n", &["line 3", "comment"]),
        ("index,total\n0,3\n", &["no column `count`", "`total`"]),
        ("count,Count\n0,3\n", &["2 columns"]),
        ("0,3\n1,4\n", &["no header"]),
    ];
    for (text, words) in cases {
        assert_refused("a.csv", text, Some("count"), words);
    }
}

#[test]
fn a_bad_first_value_is_not_taken_for_a_header() {
    for bad in ["3.5", "12x", "1O", "l2", "--3", "NaN", "#N/A", "?", "-", "$5", "0x", "1e", "..."] {
        assert_refused("a.txt", format!("{bad}\n2\n3\n4\n"), None, &["line 1", bad]);
    }
    for text in ["oops 2 3 4", "oops,2\n3,4\n", "oops 2 3\n4\n5\n", "count\noops\n3\n4\n", "oops 2\n3\n4\n"] {
        assert_refused("a.txt", text, None, &["`oops"]);
    }
}

#[test]
fn a_note_tells_of_any_other_likely_reading() {
    assert!(notes("1 2 3\n4 5 6\n", None).contains("2 rows of 3"));
    assert!(notes("[[1, 2], [3, 4], [5, 6]]", None).contains("3 rows of 2"));
    assert!(notes("3\n7 8 9\n", None).contains("length"));
    assert!(notes("2\n6 7 8 9\n", None).contains("length"));
    assert!(notes("3\n7\n8\n9\n", None).contains("length"));
    assert!(notes("count\n7\n8\n", None).contains("header"));
    assert!(notes("1.23457E+11", None).contains("rounded"));
    assert!(notes("1,234\n5,678\n", None).contains("thousands"));
    assert!(notes("[[1, 2], [3, 4]]", Some("2")).contains("whatever the column option says"));
    assert!(notes("7 8 9", Some("count")).contains("the column option"));
    for plain in ["3 7 8 9", "5\n7\n8\n9\n", "[1, 2, 3,\n 4]", "100,200,300", "100 010 001"] {
        assert_eq!(notes(plain, None), "", "{plain}");
    }
}

#[test]
fn each_limit_is_refused_by_name() {
    assert_eq!(integers("a", format!("{}1{}", "[".repeat(64), "]".repeat(64)), None), Ok(vec![1]));
    assert_refused("a.txt", "[".repeat(1 << 20), None, &["limit is 64"]);
    assert_refused("a.txt", "7".repeat(1_000_001), None, &["1000000 digits"]);
    assert_refused("a.txt", format!("a,b\n{}", "1,".repeat(1 << 17)), Some("a"), &["65536 columns"]);
    let large = load("a", "1 ".repeat(1 << 16), prime(), &ReadOptions::new().memory(1 << 18));
    assert!(matches!(large, Err(Error::TooLarge(message)) if message.contains("the memory limit")));
}

#[test]
fn counts_are_never_reduced_nor_negative() {
    let folder = tempfile::tempdir().unwrap();
    let counts = |text: &str| {
        std::fs::write(folder.path().join("c"), text).unwrap();
        io::read_counts(folder.path().join("c"), &ReadOptions::new()).map_err(|error| error.to_string())
    };
    assert_eq!(*counts("-0 998244354 18446744073709551615").unwrap(), [0, 998_244_354, u64::MAX]);
    assert!(counts("1 -2").unwrap_err().contains("`-2` is negative"));
    assert!(counts("18446744073709551616").unwrap_err().contains("2^64"));
}

#[test]
fn a_matrix_file_is_square_with_a_row_a_line() {
    let folder = tempfile::tempdir().unwrap();
    let op = |text: &str| {
        let path = folder.path().join("f");
        std::fs::write(&path, text).unwrap();
        io::parse_op(&format!("matrix:{},xor", path.display()), prime()).map_err(|error| error.to_string())
    };
    let expected = Op::Digits(vec![Op::Matrix(Matrix::new(2, [1, 2, 3, -4]).unwrap()), Op::Xor]);
    for text in ["1 2\n3 -4\n", "[[1, 2], [3, 998244349]]", "[1 2; 3 -4]", "1,2\r\n3,-4"] {
        assert_eq!(op(text).as_ref(), Ok(&expected), "{text}");
    }
    for text in ["1 2 3\n4\n", "1 2 3 4", "1 2 3\n4 5 6\n"] {
        assert!(op(text).unwrap_err().contains("square"), "{text}");
    }
}
