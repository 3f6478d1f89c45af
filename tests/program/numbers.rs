//! `--over`, wide moduli, and the notes of `--signed`.

use crate::Folder;

fn folder() -> Folder {
    Folder::with(&[
        ("pi", "314159265"),
        ("two", "2"),
        ("large", "4611686018427387904"),
        ("past", "998244354 0"),
        ("spectrum", "10 -2 -4 0"),
        ("table", "1 0 1 0 0 1 1 0"),
        ("halves", "0.5 -0.5\n1 2\n"),
        ("f", "-100000000000000000000 0 1"),
        ("pair", "1 2"),
    ])
}

#[test]
fn each_kind_of_number_gives_its_own_answer() {
    let answers = [
        ("power poly pi 2 --over int", "98696043785340225"),
        ("convolve poly two large --over int", "9223372036854775808"),
        ("transform xor spectrum --inverse --over int", "1 2 3 4"),
        ("transform xor spectrum --len 2 --over int", "8 12\n-4 -4"),
        ("series compose f pair --over int", "-99999999999999999999 4"),
        ("subset-sums xor pair --over int", "4 4"),
        ("transform xor table --inverse --over f64", "0.5 0.25 0 -0.25 0 0.25 0 0.25"),
        ("transform matrix:halves pair --over F32", "-0.5 5"),
        ("convolve poly large large --mod 2^61-1", "4"),
        ("transform add:2 pair --mod 0xffffffff00000001", "3 18446744069414584320"),
        ("transform xor pair --mod 15*2^27+1", "3 2013265920"),
    ];
    for (args, answer) in answers {
        assert_eq!(folder().output(args), format!("{answer}\n"), "{args}");
    }
    let plan = folder().run("transform xor pair --mod 2^64-2^32+1 --explain").stderr;
    assert!(plan.contains("modulo 18446744069414584321"), "{plan}");
    let plan = folder().run("power xor pair 100 --over int --explain").stderr;
    assert!(plan.contains("6 primes"), "{plan}");
}

#[test]
fn a_refusal_points_to_the_numbers_that_would_do() {
    let refusals: [(&str, i32, &[&str]); 8] = [
        ("--mod 7 transform xor pair --over int", 2, &["--mod", "--over"]),
        ("random 4 --over int", 2, &["--mod"]),
        ("transform xor halves", 1, &["`0.5`", "--over f64"]),
        ("transform xor table --inverse --over int", 1, &["--over f64"]),
        ("transform matrix:halves pair --over int", 1, &["--over f64"]),
        ("convolve poly pair pair --over f64", 1, &["--over int"]),
        ("subset-sums xor pair --over f32", 1, &["--over int"]),
        ("convolve poly two large --over int -o c.npy", 1, &["c.npy", "9223372036854775808", "does not fit"]),
    ];
    for (args, status, words) in refusals {
        let folder = folder();
        folder.run(args).assert_fails(status, words);
        assert!(!folder.path("c.npy").exists());
    }
}

#[test]
fn signed_residues_get_a_note_only_where_they_may_not_be_the_answer() {
    let folder = folder();
    folder.write("long.i32", [i32::MAX / 4; 1 << 16].map(i32::to_le_bytes).concat());
    folder.write("ones.i32", [-1i32; 1 << 16].map(i32::to_le_bytes).concat());
    let notes = [
        ("power poly pi 2", Some("--over int")),
        ("convolve poly two large --mod 2^64", Some("--over int")),
        ("transform xor past", Some("--over int")),
        ("series compose f pair", Some("--over int")),
        ("transform xor long.i32 --memory 64K", Some("--over int")),
        ("transform xor table --inverse", Some("--over f64")),
        ("transform xor spectrum --inverse", None),
        ("convolve xor spectrum spectrum", None),
        ("transform xor ones.i32", None),
        ("transform xor ones.i32 --memory 64K", None),
    ];
    for (args, word) in notes {
        let run = folder.run(&format!("{args} --signed -o out.txt"));
        assert!(
            run.status == Some(0) && word.map_or(run.stderr.is_empty(), |it| run.stderr.contains(it)),
            "{args}: {run:?}"
        );
    }
}

#[test]
fn integers_and_floats_stream_past_the_memory_limit() {
    let folder = folder();
    folder.write("a.i32", [i32::MIN; 1 << 16].map(i32::to_le_bytes).concat());
    for over in ["int", "f32", "f64"] {
        let run = folder.run(&format!("transform xor a.i32 --over {over} --memory 64K --explain -o b.i64"));
        assert!(run.stderr.contains("passes over the disk"), "{run:?}");
        let spectrum = folder.read("b.i64");
        assert!(spectrum[..8] == (-1i64 << 47).to_le_bytes() && spectrum[8..] == [0; (8 << 16) - 8]);
    }
}

#[test]
fn the_plan_of_a_job_on_integers_is_the_one_that_their_values_call_for() {
    let folder = folder();
    folder.write("ones.i64", [1i64; 1 << 16].map(i64::to_le_bytes).concat());
    let cases = [
        ("transform xor ones.i64", "on copies in wrapping words of 32 bits", "in integers of 32 bits"),
        ("transform xor ones.i64 --memory 64K", "once, in wrapping words of 32 bits", "passes over the disk"),
        ("power xor ones.i64 6 --memory 128K", "under each of 3 primes", "passes over the disk"),
    ];
    for (job, method, run) in cases {
        let plan = folder.run(&format!("{job} --over int --explain -o out.txt")).stderr;
        assert!(plan.contains(method) && plan.contains(run), "{job}: {plan}");
        assert_eq!(plan.matches("device:").count(), 1, "{job}: {plan}");
    }
}

/// Past either cap the system would kill the program, which then has no status.
#[cfg(target_os = "linux")]
#[test]
fn a_bound_too_large_for_memory_is_refused_within_caps_on_memory_and_time() {
    let folder = folder();
    folder.write("long.i32", [3i32; 1 << 16].map(i32::to_le_bytes).concat());
    folder.write("counts", "1000000000000 5");
    for args in [
        "power xor pair 1e18",
        "power and pair 1e9",
        "subset-sums xor counts",
        "power poly pair 1e6",
        "power xor long.i32 3e6",
    ] {
        let script =
            format!("ulimit -v 1000000 -t 5; exec {} {args} --over int --device cpu", crate::PROGRAM);
        let mut shell = std::process::Command::new("bash");
        crate::Run::of(shell.args(["-c", &script]).current_dir(&folder.0), b"").assert_fails(1, &[" bits"]);
    }
}
