//! `kronvolve bench` from end to end. No time is compared with anything.
#![cfg(all(feature = "cli", feature = "gpu"))]

use std::process::Command;

#[test]
fn a_run_reports_the_cpu_and_an_adapter_in_all_three_forms() {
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

    let any_software = report["devices"].as_array().unwrap().iter().any(|device| device["software"] == true);
    for text in [String::from_utf8(run.stdout).unwrap(), read("kronvolve-bench.html")] {
        assert!(
            text.contains("bandwidth") && text.contains("per-stage") && text.contains("faster than the CPU")
        );
        assert_eq!(text.contains("software adapter"), any_software);
    }
}
