use crate::{Folder, Run};

fn small() -> Folder {
    Folder::with(&[("a", "1 2 3 4"), ("b", "5 6 7 8"), ("short", "1 2 3")])
}

#[test]
fn each_command_gives_the_values_of_its_definition() {
    let folder = small();
    for (name, content) in
        [("f", "1 1\n0 1"), ("ones", "0 1 1 1 1 1 1 1"), ("bell", "1 1 1 2 1 2 2 5"), ("p", "7 0 1")]
    {
        folder.write(name, content);
    }
    folder.write("big", "3000000000 -1");
    folder.write("counts", "0 2 1");
    let cases = [
        ("transform xor a --signed", "10 -2 -4 0"),
        ("transform or a --inverse", "1 1 2 0"),
        ("transform matrix:f a", "10 6 7 4"),
        ("convolve xor a b", "70 68 62 60"),
        ("--mod 2^3 convolve xor a b", "6 4 6 4"),
        ("convolve --device cpu subset a --threads 1 b", "5 16 22 60"),
        ("convolve poly a short", "1 4 10 16 17 12"),
        ("convolve poly big big --mod 2^64 --signed", "9000000000000000000 -6000000000 1"),
        ("power poly short 2", "1 4 10 12 9"),
        ("power xor a 0", "1 0 0 0"),
        // 10^18 = 0 modulo 2^18, and that is a multiple of the order of every odd residue modulo 2^20.
        ("power max:3 p 1e18 --mod 2^20", "1 0 1048575"),
        ("subset-sums add:3 counts", "3 3 2"),
        ("series exp ones", "1 1 1 2 1 2 2 5"),
        ("series log bell", "0 1 1 1 1 1 1 1"),
        ("series inverse a --signed", "1 -2 -3 8"),
        ("series compose p a", "8 4 6 20"),
    ];
    for (args, expected) in cases {
        let run = folder.run(args);
        assert_eq!(
            (run.status, run.stdout, run.stderr.as_str()),
            (Some(0), format!("{expected}\n"), ""),
            "{args}"
        );
    }
}

#[test]
fn the_samples_convolve_as_the_definition_says() {
    let [a, b] = [include_str!("../../samples/a.txt"), include_str!("../../samples/b.txt")];
    let numbers =
        |text: &str| text.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<u64>>();
    let found = numbers(&Folder::with(&[("a", a), ("b", b)]).output("convolve xor a b"));
    let (a, b) = (numbers(a), numbers(b));
    let expected: Vec<u64> = (0..a.len()).map(|t| (0..a.len()).map(|i| a[i] * b[i ^ t]).sum()).collect();
    assert_eq!(found, expected);
}

#[test]
fn counts_are_not_reduced_by_the_modulus() {
    // Five items of value 0 have 2^5 subsets, and 32 = 2 modulo 5.
    assert_eq!(Folder::with(&[("c", "5 0")]).output("subset-sums xor c --mod 5"), "2 0\n");
}

#[test]
fn stdin_takes_text_or_npy() {
    let folder = small();
    folder.output("power xor a 1 -o a.npy");
    for input in [folder.read("a"), folder.read("a.npy")] {
        assert_eq!(Run::of(&mut folder.command("convolve xor - b"), &input).stdout, "70 68 62 60\n");
    }
}

#[test]
fn the_output_may_be_an_input() {
    let folder = small();
    assert_eq!(folder.output("convolve xor a b -o a"), "");
    assert_eq!(folder.read("a"), b"70 68 62 60\n");
    assert_eq!(folder.names(), ["a", "b", "short"]);
}

#[test]
fn notes_and_the_plan_go_to_stderr_and_the_stats_come_last() {
    let run = small().run("transform xor short --stats --explain --signed");
    assert_eq!(run.stdout, "6 2 0 -4\n");
    assert!(
        run.stderr.contains("padded with zeros from 3 to 4") && run.stderr.contains("xor"),
        "{}",
        run.stderr
    );
    let stats = run.stats();
    assert_eq!(stats["device"], "cpu");
    for count in ["dispatches", "gpu_traffic_bytes", "bytes_uploaded", "bytes_downloaded", "peak_gpu_bytes"] {
        assert_eq!(stats[count], 0);
    }
    assert!(stats["setup_seconds"].is_f64() && stats["compute_seconds"].as_f64() > Some(0.0));
}

#[cfg(feature = "gpu")]
#[test]
fn device_gpu_dispatches_and_keeps_drivers_quiet() {
    for schedule in ["fused", "per-stage"] {
        let run = small().run(&format!("convolve xor a b --device gpu --schedule {schedule} --stats"));
        assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("70 68 62 60\n", 1), "{}", run.stderr);
        assert_eq!(run.stats()["device"], "gpu");
        assert!(run.stats()["dispatches"].as_u64() > Some(0));
    }
    assert!(small().output("devices").contains("largest binding"));
}

#[test]
fn random_is_splitmix64() {
    // The first outputs for the seed 1234567, from the recurrence in Python's integers.
    let expected = "6457827717110365317 3203168211198807973 9817491932198370423\n";
    assert_eq!(small().output("random 3 --seed 1234567 --mod 2^64"), expected);
}

#[test]
fn random_is_uniform_and_follows_its_seed() {
    let folder = small();
    let rolls = folder.output("random 6e4 --mod 6 --seed 1");
    for face in ['0', '1', '2', '3', '4', '5'] {
        // Five standard deviations.
        assert!(rolls.matches(face).count().abs_diff(10_000) < 460, "{face}");
    }
    assert!(rolls == folder.output("random 60000 --mod 6 --seed 1"));
    assert!(rolls != folder.output("random 60000 --mod 6 --seed 2"));
    assert_eq!(folder.output("random 2^2 --mod 1 --len 2"), "0 0\n0 0\n");
}
