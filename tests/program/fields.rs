//! What people bring from other libraries: their files, their conventions and their names.

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("counts.json", r#"{"01": 1000}"#),
        ("states.csv", "state,count\n11,542\n10,458\n00,0\n01,0\n"),
        ("table", "00100100\n"),
        ("tables", "1000\n0110\n"),
        ("vector", "0a0b\n"),
        ("six", "1 2 3 4 5 6"),
        ("seven", "1 2 3 4 5 6 7"),
        ("edge", "1 1 1 0"),
        ("all", "0 0 0 1"),
        ("f", "0 2"),
    ])
}

#[test]
fn each_fields_input_gives_its_answer() {
    let cases = [
        ("transform xor counts.json --over int", "1000 -1000 1000 -1000\n"),
        ("transform xor states.csv --keys state --signed", "1000 -84 -1000 84\n"),
        ("transform xor table --bits left --polar --over int", "4 0 0 4 0 -4 4 0\n"),
        ("transform xor tables --bits right --polar --over f32", "2 2 2 -2\n0 0 0 4\n"),
        ("transform or --hex vector", "2571\n"),
        ("transform or vector --hex=2", "10 21\n"),
        ("transform xor edge --order sequency --norm forward --over f64", "0.75 0.25 -0.25 0.25\n"),
        ("transform add:4 edge --mod 5 --root -2", "3 3 1 2\n"),
        ("transform xor six --len 3 --axis 0 --over int", "5 7 9\n-3 -3 -3\n"),
        ("transform or six --len 3 --axis -2,-1", "1 3 4\n5 12 14\n"),
        ("transform same:3,xor@1 six --over int", "5 7 9 -3 -3 -3\n"),
        ("convolve nega:4 edge all --over int", "-1 -1 0 1\n"),
        ("convolve trunc:4 edge edge", "1 2 3 2\n"),
        ("series project edge all 4 --over int", "0 0 2 6\n"),
        ("series project edge all 4 --over f32", "0 0 2 6\n"),
        ("series project edge all 0", "\n"),
        ("series compose f table --bits right --over int", "0 0 2 0 0 2 0 0\n"),
    ];
    folder().assert_prints(&cases);
}

#[test]
fn an_image_keeps_its_shape_in_memory_and_through_the_disk() {
    let folder = Folder::with(&[]);
    folder.output("random 60000 --len 300 -o image.npy");
    let run = folder.run("transform xor image.npy --axis 0,1 --order sequency -o whole.npy");
    assert!(run.stderr.contains("200 to 256 values along axis 0, and from 300 to 512"), "{run:?}");
    let run =
        folder.run("transform xor image.npy --axis 0,1 --order sequency -o cut.npy --memory 64K --explain");
    assert!(run.stderr.contains("passes over the disk"), "{run:?}");
    assert!(folder.read("whole.npy") == folder.read("cut.npy"));
    assert!(String::from_utf8_lossy(&folder.read("cut.npy")[..128]).contains("(256, 512)"));
}

#[test]
fn polar_form_is_never_lost_by_streaming() {
    let folder = Folder::with(&[]);
    folder.output("random 2^16 --mod 2 -o bits.npy");
    folder.output("random 2^16 --mod 3 -o trits.npy");
    for numbers in ["--mod 97", "--over int", "--over f32"] {
        let job = format!("transform xor bits.npy --polar {numbers}");
        let streamed = folder.run(&format!("{job} --memory 64K --explain"));
        assert!(streamed.stderr.contains("passes over the disk"), "{}", streamed.stderr);
        assert!(streamed.stdout == folder.output(&job), "{job}");
        folder
            .run(&format!("transform xor trits.npy --polar {numbers} --memory 64K"))
            .assert_fails(1, &["`2`", "neither 0 nor 1"]);
    }
}

#[test]
fn notes_point_to_the_flag_that_was_likely_meant() {
    let cases = [
        ("transform xor states.csv --column count", "--keys"),
        ("transform xor table", "--bits"),
        ("transform or seven", "empty set"),
        ("convolve and edge seven", "empty set"),
        ("convolve poly edge all --len 2", "2 rows of 2"),
        ("transform xor edge --keys k", "whatever --keys says"),
    ];
    let folder = folder();
    for (args, words) in cases {
        let run = folder.run(args);
        assert!(run.status == Some(0) && run.stderr.contains(words), "{args}: {run:?}");
    }
    assert_eq!(folder.run("transform or six").stderr, "");
}

#[test]
fn refusals_give_our_name_and_our_flag() {
    let cases = [
        ("transform mobius six", 2, "`or --inverse`"),
        ("transform anf six", 2, "`or --mod 2`"),
        ("transform ntt six", 2, "`add:N`"),
        ("convolve gcd six six", 2, "`min:K`"),
        ("convolve lcm six six", 2, "`max:K`"),
        ("transform xor@0 six", 2, "AXIS@N"),
        ("transform matrix:f@2 six", 1, "no @N"),
        ("transform xor vector", 1, "--hex"),
        ("transform xor six --norm ortho", 1, "--over f64"),
        ("transform xor six --axis 1", 1, "no axis 1"),
        ("transform xor six --axis 0 --len 4", 1, "rows of 4"),
        ("transform xor six --axis x", 2, "--axis"),
        ("transform xor six --root -1 --over int", 1, "prime"),
        ("transform xor table --bits left --keys 1", 2, "--keys"),
        ("transform xor table --hex=0", 2, "--hex"),
        ("convolve trunc:3 six six --over f64", 1, "--over int"),
    ];
    let folder = folder();
    for (args, status, words) in cases {
        folder.run(args).assert_fails(status, &[words]);
    }
    folder.output("power xor six 1 --len 2 -o rows.npy");
    folder.run("series project f rows.npy 2").assert_fails(1, &["A has 1 row(s) but B has 3"]);
}
