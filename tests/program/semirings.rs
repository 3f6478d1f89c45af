//! `--semiring`, `--witness`, and series on floats.

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("worth", "0 1 1 5 2 2 2 6"),
        ("costs", "0 4 inf 9.5"),
        ("short", "3 1 4"),
        ("joins.csv", "tables,rows\n001,0\n010,0\n100,0\n011,50\n110,20\n111,7\n"),
        ("moments", "1 .5 .25 .375"),
        ("f", "0.5 0 2"),
        ("logs", "-2000 -inf 0 -1e300"),
        ("large", "9223372036854775000 1"),
    ])
}

#[test]
fn each_job_gives_its_answer_or_its_witnesses() {
    let answers = [
        ("transform or short --semiring max-plus", "3 3 4"),
        ("transform and costs --semiring MIN-PLUS --over f32", "0 4 9.5 9.5"),
        ("transform or logs --semiring logsumexp", "-2000 -2000 0 0"),
        ("convolve subset costs costs --semiring min-plus", "0 4 inf 9.5"),
        ("convolve subset short short --semiring min-max --over int", "3 3 4 4"),
        ("power subset short 0 --semiring max-min --over int", "inf -inf -inf -inf"),
        ("series exp worth --semiring max-plus --over int", "0 1 1 5 2 3 3 7"),
        ("series exp worth --semiring max-plus --witness all", "7 3 4"),
        ("series exp worth --semiring max-plus --witness 0b101 --over int", "3 1 4"),
        ("series exp worth --semiring max-plus --witness 0x3 --len 4", "5 3\n6 3"),
        ("series exp worth --semiring max-plus --len 2 --axis 0", "0 0\n1 5\n2 2\n3 7"),
        ("convolve subset costs costs --semiring min-plus --witness 2", "inf"),
        ("series tree joins.csv --keys tables --semiring min-plus --witness all", "27 1 2 4 6 7"),
        ("series tree moments --over f64", "0 0.5 0.25 0.046875"),
        ("series log moments --over f64", "0 0.5 0.25 0.25"),
        ("series compose f moments --over f32", "2.5 2 1 2"),
    ];
    for (args, answer) in answers {
        assert_eq!(folder().output(args), format!("{answer}\n"), "{args}");
    }
}

#[test]
fn infinities_survive_every_format() {
    let folder = folder();
    for name in ["o.txt", "o.csv", "o.json", "o.npy", "o.i32", "o.i64", "o.f32", "o.f64"] {
        folder.output(&format!("power subset short 0 --semiring min-max --over int -o {name}"));
        for over in ["int", "f32"] {
            let found = folder.output(&format!("transform same:4 {name} --semiring min-max --over {over}"));
            assert_eq!(found, "-inf inf inf inf\n", "{name} as {over}");
        }
    }
    assert_eq!(folder.read("o.i32"), [i32::MIN, i32::MAX, i32::MAX, i32::MAX].map(i32::to_le_bytes).concat());
}

#[test]
fn witnesses_take_the_form_of_their_file() {
    let folder = folder();
    for (name, text) in [("w.csv", "5,3\n6,3\n"), ("w.json", "[[5, 3],\n [6, 3]]\n")] {
        folder.output(&format!("series exp worth --semiring max-plus --witness all --len 4 -o {name}"));
        assert_eq!(String::from_utf8(folder.read(name)).unwrap(), text);
    }
}

#[test]
fn each_refusal_names_its_cause_and_the_way_out() {
    let refusals: [(&str, i32, &[&str]); 14] = [
        ("transform max short", 2, &["--semiring", "max-plus"]),
        ("transform or short --semiring tropical", 2, &["min-plus", "logsumexp"]),
        ("transform or short --semiring min-plus --mod 7", 2, &["--mod", "--over int"]),
        ("random 4 --semiring min-plus", 2, &["--semiring"]),
        ("series exp worth --semiring min-plus --witness most", 2, &["0b1011"]),
        ("transform xor short --semiring min-plus", 1, &["semiring"]),
        ("transform or short --semiring logsumexp --over int", 1, &["--over f64"]),
        ("series tree worth", 1, &["--semiring"]),
        ("series tree worth --over int", 1, &["--semiring"]),
        ("transform or logs --semiring min-plus", 1, &["`-inf`", "write inf"]),
        ("convolve subset large large --semiring max-plus --over int", 1, &["fit"]),
        ("series exp worth --witness all", 1, &["min-plus"]),
        ("series exp worth --semiring min-plus --witness 8", 1, &["its last is 7"]),
        ("series exp worth --semiring min-plus --witness all -o w.npy", 1, &[".txt"]),
    ];
    for (args, status, words) in refusals {
        folder().run(args).assert_fails(status, words);
    }
}
