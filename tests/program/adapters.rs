//! `--adapter`, and what the program says of its choice of device.

use crate::Folder;

#[test]
fn a_job_runs_on_each_adapter_by_the_number_that_devices_gives_it() {
    let folder = Folder::with(&[("a", "1 2 3 4")]);
    let listing = folder.output("devices");
    let numbered: Vec<(&str, &str)> = listing
        .lines()
        .filter_map(|line| line.split_once(": "))
        .filter(|(number, _)| number.parse::<u8>().is_ok())
        .collect();
    assert!(!numbered.is_empty(), "no adapter; run scripts/test: {listing}");
    for (number, label) in numbered {
        assert!(folder.output(&format!("devices --adapter {number}")).contains(label));
        let run = folder
            .run(&format!("transform or a --device gpu --schedule per-stage --adapter {number} --stats"));
        assert_eq!(
            (run.stdout.as_str(), run.stats()["device"].as_str()),
            ("1 3 4 10\n", Some("gpu")),
            "{run:?}"
        );
    }
}

#[test]
fn an_adapter_that_is_not_there_is_an_error_unless_the_cpu_is_asked_for() {
    let folder = Folder::with(&[("a", "1 2 3 4")]);
    for options in ["--adapter abacus", "--adapter 99 --device gpu"] {
        folder.run(&format!("transform or a {options}")).assert_fails(1, &["no adapter", "0 is "]);
    }
    assert_eq!(folder.output("transform or a --adapter abacus --device cpu"), "1 3 4 10\n");
}

#[test]
fn explain_gives_both_estimates_and_the_reason() {
    let folder = Folder::with(&[("a", "1 2 3 4")]);
    folder.output("random 2^18 -o b.u32");
    let reasons = [
        ("transform or a", "shorter than a trip"),
        ("transform or a --device cpu", "asked for"),
        ("convolve subset b.u32 b.u32 --threads 1", "does not repay"),
    ];
    for (job, reason) in reasons {
        let said = folder.run(&format!("{job} --explain")).stderr;
        assert!(
            said.contains("estimates: cpu ") && said.contains(", gpu ") && said.contains(reason),
            "{said}"
        );
    }
}
