//! The options that say which value belongs where: keys, lists by size, two columns, and the rows of a text.

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("game.csv", "coalition,worth\n{},0\n{1},2\n{2},3\n\"{1, 2}\",9\n"),
        ("ternary.json", r#"{"2": 5, "10": 7}"#),
        ("sizes", "1 2 3 12 13 23 123"),
        ("games", "1 2 3 4 5 6 7\n7 6 5 4 3 2 1\n"),
        ("masses.csv", "set,p,q\n1,2,20\n0,1,10\n2,0,0\n"),
        ("image", "1 2\n3 5\n"),
        ("row.json", "[[1, 1]]"),
        ("column.json", "[[1], [1]]"),
        ("hadamard", "1 1\n1 -1\n"),
        ("four", "1 2 3 4"),
    ])
}

#[test]
fn each_option_gives_the_answer_and_no_note() {
    let cases = [
        ("transform or game.csv --keys coalition --key-form members --keys-from 1 --inverse", "0 2 3 4\n"),
        ("--key-form BASE:3 transform same:3 ternary.json", "0 0 5 7 0 0 0 0 0\n"),
        ("transform or sizes --by-size", "0 1 2 15 3 17 28 177\n"),
        ("transform same:2 games --by-size --len 7 --over int", "0 1 2 4 3 5 6 7\n0 7 6 4 5 3 2 1\n"),
        ("transform same:2 games --by-size --axis 1 --over f32", "0 1 2 4 3 5 6 7\n0 7 6 4 5 3 2 1\n"),
        ("series exp sizes --by-size", "1 1 2 14 3 16 29 214\n"),
        ("convolve poly masses.csv masses.csv --keys set --column p --column=q", "10 40 40 0 0\n"),
        ("convolve poly masses.csv masses.csv --keys set --column p", "1 4 4 0 0\n"),
        ("transform xor image --axis 0 --over int", "4 7\n-2 -3\n"),
        ("reduce sum image --axis 1", "3\n8\n"),
        ("convolve poly image row.json --axis 0,1", "1 3 2\n3 8 5\n"),
        ("convolve poly image column.json --axis 0,1", "1 2\n4 7\n3 5\n"),
        ("convolve poly image column.json --axis 0", "1 2\n4 7\n3 5\n"),
        ("transform xor row.json --axis 0", "2 0\n"),
        ("transform xor column.json --axis -1", "2 0\n"),
        ("transform matrix:hadamard four --over f64", "10 -2 -4 0\n"),
    ];
    folder().assert_prints(&cases);
}

#[test]
fn a_binary_list_by_size_is_put_in_order_and_never_streams() {
    let folder = folder();
    folder.output("transform same:7 sizes -o sizes.npy");
    assert_eq!(folder.output("transform same:2 sizes.npy --by-size"), "0 1 2 12 3 13 23 123\n");
    folder.output("random 2^16 -o large.u32");
    folder.run("transform or large.u32 --by-size --memory 300K").assert_fails(1, &["held twice", "--memory"]);
}

#[test]
fn a_convention_that_passes_over_a_digit_or_moves_one_gets_a_note() {
    let cases = [
        ("transform matrix:hadamard,xor four --norm ortho --over f32", "matrix digit unscaled"),
        ("transform matrix:hadamard four --norm forward --over int", "matrix digit unscaled"),
        ("transform same:2,xor four --order reversed", "moves the `same` digit"),
    ];
    for (args, words) in cases {
        let run = folder().run(args);
        assert!(run.status == Some(0) && run.stderr.contains(words), "{args}: {run:?}");
    }
}

#[test]
fn options_that_clash_are_refused() {
    let cases = [
        ("transform or four --key-form base:11", 2, "the forms are"),
        ("transform or four --keys-from -1", 2, "--keys-from"),
        ("transform or four --key-form bits --keys-from 1", 2, "leave out --keys-from"),
        ("--by-size transform or four --keys 1", 2, "give --by-size or --keys"),
        ("transform or four --bits left --key-form int", 2, "give --bits or --key-form"),
        ("transform or masses.csv --column p --column q", 2, "a B or a W"),
        ("convolve or masses.csv masses.csv --column p --column q --column set", 2, "a B or a W"),
        ("--column p convolve or masses.csv masses.csv --column q", 2, "same side"),
        ("transform or image --by-size --axis 0", 1, "only the last dimension"),
        ("transform or games --by-size --len 4", 1, "rows of 4"),
    ];
    let folder = folder();
    for (args, status, words) in cases {
        folder.run(args).assert_fails(status, &[words]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_huge_key_or_element_is_refused_within_caps_on_memory_and_time() {
    let cases = [
        ("0,31", "members"),
        ("1000000", "members"),
        ("3000000000", "int"),
        ("20000000000000000000", "base:3"),
    ];
    for (key, form) in cases {
        let folder = Folder::with(&[("a.json", &format!(r#"{{"{key}": 1}}"#))]);
        for numbers in ["--over int", "--semiring min-plus"] {
            let args = format!("transform or a.json --key-form {form} {numbers} --device cpu");
            let run = crate::Run::of(&mut folder.after("ulimit -v 500000; ulimit -t 5", &args), b"");
            run.assert_fails(1, &[&format!("`{key}`"), "entries"]);
        }
    }
}
