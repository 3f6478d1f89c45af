//! `kronvolve bench` from end to end. No time is compared with anything.
#![cfg(all(feature = "cli", feature = "gpu"))]

use std::path::Path;
use std::process::Command;

#[test]
fn a_run_reports_the_cpu_and_an_adapter_in_every_form() {
    let folder = tempfile::tempdir().unwrap();
    let run = Command::new(env!("CARGO_BIN_EXE_kronvolve"))
        .args("bench --device gpu --jobs xor,poly --max-bits 10 --seconds 3600 -o".split(' '))
        .arg(folder.path())
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));

    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let report: serde_json::Value = serde_json::from_str(&read("kronvolve-bench.json")).unwrap();
    let (cpu, gpu) = (&report["devices"][0], &report["devices"][1]);
    assert_eq!([&cpu["device"], &gpu["device"]], ["cpu", "gpu"]);
    assert_eq!([&cpu["results"][0]["job"], &gpu["results"][1]["job"]], ["convolve xor", "convolve poly"]);
    let count = |field: &str| gpu["results"][0][field].as_u64().unwrap();
    assert!(0 < count("dispatches") && count("dispatches") < count("per_stage_dispatches"));
    // One tile of each factor is loaded, and 1024 entries are stored.
    assert!((3 * 4096..count("per_stage_gpu_traffic_bytes")).contains(&count("gpu_traffic_bytes")));
    let figure = |field: &str| gpu["results"][0][field].as_f64().unwrap();
    assert!(
        (figure("bytes_per_second") * figure("kernel_seconds") - figure("gpu_traffic_bytes")).abs() < 1.0
    );

    assert_eq!((&report["score_version"], report["date"].as_str().unwrap().len()), (&1.into(), 10));
    assert!(cpu["score"].is_null() && cpu["why_no_score"].as_str().unwrap().contains("fewer jobs"));
    assert!(read("kronvolve-bench.md").contains("\n| convolve poly | 2^10 | "));

    let any_software = report["devices"].as_array().unwrap().iter().any(|device| device["software"] == true);
    for text in [String::from_utf8(run.stdout).unwrap(), read("kronvolve-bench.html")] {
        assert!(
            text.contains("bandwidth") && text.contains("per-stage") && text.contains("faster than the CPU")
        );
        assert_eq!(text.contains("software adapter"), any_software);
    }
}

fn bench_in(folder: &Path, args: &str) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kronvolve"));
    let run = command.arg("bench").args(args.split(' ')).current_dir(folder).output().unwrap();
    (run.status.code(), String::from_utf8([run.stdout, run.stderr].concat()).unwrap())
}

#[test]
fn a_run_is_compared_with_the_report_that_it_replaces_and_a_bad_one_costs_no_run() {
    let folder = tempfile::tempdir().unwrap();
    let bench = |more: &str| {
        bench_in(folder.path(), &format!("--device cpu --jobs min-plus --max-bits 10 -o {more}"))
    };
    assert_eq!(bench("mine.md").0, Some(0));
    let (status, printed) = bench("mine --compare mine.json");
    assert_eq!(status, Some(0));
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    for text in [printed, read("mine.md"), read("mine.html")] {
        assert!(
            text.split_once(" against ").unwrap().1.contains("convolve subset --semiring min-plus"),
            "{text}"
        );
    }
    for (old, words) in [("mine.md", "mine.md is not the JSON"), ("absent.json", "cannot read absent.json")] {
        let (status, printed) = bench(&format!("next --compare {old}"));
        assert!(status == Some(1) && printed.contains(words), "{printed}");
        assert!(!folder.path().join("next.json").exists());
    }
}

#[test]
fn its_help_lists_only_the_options_that_it_uses() {
    let help = bench_in(Path::new("."), "--help").1;
    let mut options: Vec<&str> = help
        .lines()
        .filter(|line| line.trim_start().starts_with('-'))
        .filter_map(|line| line.split("--").nth(1)?.split(' ').next())
        .collect();
    options.sort_unstable();
    assert_eq!(
        options.join(" "),
        "adapter compare device gpu-memory help jobs max-bits memory mod output seconds threads"
    );
    for args in ["--over int", "--top 3"] {
        let (status, printed) = bench_in(Path::new("."), args);
        assert!(status == Some(2) && printed.contains("only on residues"), "{printed}");
    }
}
