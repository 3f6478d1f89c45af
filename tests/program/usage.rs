use crate::{Folder, Run};

fn folder() -> Folder {
    Folder::with(&[("a", "1 2 3 4"), ("bad", "1 2\nbanana 4"), ("out", "old")])
}

#[test]
fn bad_usage_exits_with_2() {
    let cases: &[(&str, &[&str])] = &[
        ("", &["Usage"]),
        ("transfrom xor a", &["transform"]),
        ("transform xro a", &["did you mean `xor`"]),
        ("transform add:1 a", &["add:K"]),
        ("convolve xor a", &["<B>"]),
        ("convolve xor - -", &["stdin"]),
        ("series compose - -", &["stdin"]),
        ("power xor a -1", &["EXPONENT", "2^64"]),
        ("power xor a 2^64", &["EXPONENT"]),
        ("random 0", &["LEN"]),
        ("random 2^41", &["2^40"]),
        ("transform xor a --mod 0", &["--mod"]),
        ("transform xor a --mod 2^64+1", &["--mod"]),
        ("transform xor a --len 0", &["--len"]),
        ("transform xor a --threads 0", &["--threads"]),
        ("transform xor a --column 0", &["--column"]),
        ("transform xor a --memory lots", &["256M"]),
        ("transform xor a --device tpu", &["auto"]),
    ];
    for (args, words) in cases {
        folder().run(args).assert_fails(2, words);
    }
}

#[test]
fn bad_data_exits_with_1_and_leaves_the_output_as_it_was() {
    let cases: &[(&str, &[&str])] = &[
        ("transform xor bad", &["bad, line 2", "`banana`"]),
        ("transform xor missing", &["missing"]),
        ("transform xor .", &["directory"]),
        ("transform matrix:bad a", &["bad, line 2"]),
        ("transform subset a", &["subset", "or"]),
        ("transform xor a --inverse --mod 10", &["transform xor", "10"]),
        ("series exp a", &["series exp", "1", "0"]),
    ];
    let folder = folder();
    for (args, words) in cases {
        folder.run(&format!("{args} -o out")).assert_fails(1, words);
        assert_eq!((folder.read("out"), folder.names().len()), (b"old".into(), 3));
    }
}

#[test]
fn a_name_or_a_value_that_looks_like_a_setting_is_quoted_as_it_is() {
    let folder = Folder::with(&[("exact integers.txt", "1 2.5"), ("words", "\"the hex option\",x\n1,2")]);
    let run = Run::of(folder.command("transform xor").arg("exact integers.txt"), b"");
    run.assert_fails(1, &["exact integers.txt, line 1", "use --over f64"]);
    folder.run("transform xor words --column y").assert_fails(1, &["`the hex option`"]);
}

#[test]
fn a_bad_output_is_reported_before_the_input_is_read() {
    folder().run("transform xor bad -o nowhere/out").assert_fails(1, &["nowhere/out", "directory"]);
    folder().run("transform xor bad -o .").assert_fails(1, &["directory"]);
    folder().run("transform xor bad -o out.u32 --mod 2^33").assert_fails(1, &["out.u32", "narrow"]);
}

#[test]
fn every_command_has_an_example_in_its_help_and_a_completion() {
    let commands = "transform,convolve,power,subset-sums,series,series exp,series log,series inverse,series compose,\
                    random,devices,check,bench,completions";
    let folder = folder();
    let scripts = ["bash", "zsh", "fish"].map(|shell| folder.output(&format!("completions {shell}")));
    for command in commands.split(',') {
        let help = folder.output(&format!("{command} --help"));
        assert!(help.split_once("Example").unwrap().1.contains(&format!("kronvolve {command}")), "{help}");
        assert!(
            scripts.iter().all(|script| command.split(' ').all(|word| script.contains(word))),
            "{command}"
        );
    }
}
