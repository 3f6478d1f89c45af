use crate::Folder;

/// Two rows of two as `rows.npy`, and arrays to go with them.
fn folder() -> Folder {
    let folder = Folder::with(&[("a", "1 2\n3 4\n"), ("row", "10 1"), ("three", "1 1 1"), ("one", "2")]);
    folder.output("power xor a 1 --len 2 -o rows.npy");
    folder
}

#[test]
fn b_holds_as_many_rows_or_one_for_all() {
    let cases = [
        ("convolve xor a a --len 2", "5 4\n25 24\n"),
        ("convolve xor a row --len 2", "12 21\n34 43\n"),
        ("convolve poly a three --len 2", "1 3 3 2\n3 7 7 4\n"),
        ("transform or rows.npy", "1 3\n3 7\n"),
        ("transform or rows.npy --len 4", "1 3 4 10\n"),
        ("convolve xor rows.npy rows.npy", "5 4\n25 24\n"),
        ("convolve xor rows.npy a", "5 4\n25 24\n"),
        ("convolve xor rows.npy row", "12 21\n34 43\n"),
        ("convolve xor row rows.npy", "12 21\n34 43\n"),
        ("convolve xor rows.npy one", "2 4\n6 8\n"),
        ("convolve poly three rows.npy", "1 3 3 2\n3 7 7 4\n"),
        ("series compose three rows.npy", "3 6\n13 28\n"),
        ("subset-sums xor rows.npy", "4 4\n64 64\n"),
    ];
    let folder = folder();
    for (args, expected) in cases {
        assert_eq!(folder.output(args), expected, "{args}");
    }
}

#[test]
fn rows_that_do_not_add_up_are_refused() {
    let folder = folder();
    folder.run("transform xor three --len 2").assert_fails(1, &["three", "3", "2"]);
    folder.run("convolve xor a three --len 1").assert_fails(1, &["row"]);
    folder.run("convolve xor rows.npy three").assert_fails(1, &["row"]);
}

#[test]
fn equal_rows_get_a_note_unless_len_expects_them() {
    assert!(folder().run("transform xor a").stderr.contains("2 rows of 2"));
    assert_eq!(folder().run("transform xor a --len 2").stderr, "");
}
