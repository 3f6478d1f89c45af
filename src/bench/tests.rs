//! Whole runs at small sizes, and what their reports become. No time is compared with anything.

use kronvolve::Options;
use serde_json::{Value, json};

use super::compare::comparisons;
use super::report::tests::sample;
use super::*;

/// The score's first round stands in for its last.
fn run_small(devices: Vec<Contender>, seconds: f64) -> Value {
    let settings =
        Settings { seconds: Some(seconds), max_bits: 18, rounds: &[10, 8], ..Settings::new("linux") };
    let mut session = Session::new(&settings, devices, &|_, _| ());
    kronvolve::internals::block_on(async {
        score::run(&mut session).await?;
        diagnostics::run(&mut session).await
    })
    .unwrap();
    let devices = session.devices.into_iter().map(|device| device.report).collect();
    json::render(&Report { devices, ..sample("", &[]) })
}

fn cpu() -> Contender {
    Contender::cpu(&Options::new(), "a CPU")
}

fn assert_is_scored(device: &Value) {
    let full: Vec<&Value> =
        device["score_results"].as_array().unwrap().iter().filter(|it| it["is_full_size"] == true).collect();
    let rate = |result: &&Value| {
        result["entries"].as_f64().unwrap() / result["median_seconds"].as_f64().unwrap() / 1e6
    };
    let product: f64 = full.iter().map(rate).product();
    assert_eq!(full.len(), 6);
    assert!((device["score"].as_f64().unwrap().powi(6) / product - 1.0).abs() < 1e-9, "{device}");
}

#[test]
fn the_score_is_the_geometric_mean_of_six_rates() {
    assert_is_scored(&run_small(vec![cpu()], 1e6)["devices"][0]);
}

#[test]
fn a_device_that_runs_out_of_time_or_memory_has_no_score_and_says_which() {
    let cramped = Contender::cpu(&Options::new().memory(1 << 19), "a CPU");
    for (device, seconds, words) in [(cpu(), 1e-6, "in time"), (cramped, 1e6, "memory")] {
        let device = &run_small(vec![device], seconds)["devices"][0];
        assert!(
            device["score"].is_null() && device["why_no_score"].as_str().unwrap().contains(words),
            "{device}"
        );
    }
}

#[cfg(feature = "gpu")]
mod on_an_adapter {
    use super::*;
    use kronvolve::internals::GpuKind;
    use kronvolve::internals::{Fault, Tuning};

    fn as_hardware(fault: Option<(Fault, u64)>) -> Contender {
        let tuning =
            Tuning { claimed_kind: Some(GpuKind::Discrete), tile_bits: Some(9), fault, ..Tuning::default() };
        let options = Options::new().tuning(tuning);
        Contender::gpu(&options, &kronvolve::Engine::with_options(options.clone()).adapter().unwrap())
    }

    #[test]
    fn hardware_gets_a_score_and_all_that_a_maintainer_needs() {
        let gpu = &run_small(vec![cpu(), as_hardware(None)], 1e6)["devices"][1];
        assert_is_scored(gpu);
        assert!(gpu["score_results"][0]["bandwidth_over_copy"].as_f64().unwrap() > 0.0);
        let tiles: Vec<&Value> =
            gpu["tiles"].as_array().unwrap().iter().map(|it| &it["tile_entries"]).collect();
        assert_eq!(json!(tiles), json!([256, 512].repeat(6)));
        let constants: Vec<&String> = gpu["constants"].as_object().unwrap().keys().collect();
        assert_eq!(constants, ["unit", "byte", "dispatch", "job", "setup"]);
    }

    #[test]
    fn a_device_that_is_lost_or_wrong_has_no_score_and_takes_none_from_the_cpu() {
        for (fault, words) in [(Fault::Lost, "lost"), (Fault::DroppedPass, "undone")] {
            let report = run_small(vec![cpu(), as_hardware(Some((fault, 3)))], 1e6);
            assert_is_scored(&report["devices"][0]);
            let gpu = &report["devices"][1];
            assert!(gpu["score"].is_null() && gpu["why_no_score"].as_str().unwrap().contains(words), "{gpu}");
        }
    }
}

fn digest_of(report: &Value) -> Digest {
    Digest::parse(&report.to_string(), "it").unwrap()
}

#[test]
fn an_adapters_name_stays_text_and_is_labelled_as_software() {
    let report = sample("<i>R&D|\u{1b}</i>", &[1.0, 2.0]);
    let digest = digest_of(&json::render(&report));
    let page = page::render(&report, &digest, Some(&digest));
    assert!(!page.contains("<i>R") && page.contains("&lt;i&gt;R&amp;D| &lt;/i&gt; [, software adapter]"));
    assert!(markdown::render(&digest, None).contains(r"\<i>R\&D\| \</i> \[, software adapter]"));
}

#[test]
fn each_device_is_shown_at_its_own_largest_size() {
    let digest = digest_of(&json::render(&sample("", &[1.0, 2.0])));
    let [cpu, gpu] = [0, 1].map(|number| table::main_jobs(&digest, &digest.devices[number]).remove(1));
    assert_eq!(cpu, ["convolve xor", "2^13", "100 ms", "-", "81.9 k"]);
    assert_eq!(gpu, ["convolve xor", "2^11", "200 ms", "-", "10.2 k", "100 ms", "0.500x"]);
}

/// A report in the form of the releases before the score.
fn earlier_report(modulus: &str) -> Value {
    let result = |entries: u64| json!({ "job": "convolve xor", "entries": entries, "kernel_seconds": 0.5 });
    let card = json!({ "name": "card", "device": "gpu", "backend": "vulkan", "results": [result(1024), result(2048), result(4096)] });
    json!({ "version": "0.1.0", "os": "linux", "modulus": modulus, "devices": [card] })
}

#[test]
fn a_comparison_takes_the_largest_size_that_both_ran_under_one_modulus() {
    let ours = digest_of(&json::render(&sample("", &[1.0, 2.0])));
    let found = comparisons(&ours, &digest_of(&earlier_report("7")));
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].rows[1..], [["convolve xor", "2^11", "200 ms", "500 ms", "2.50x"]]);
    assert!(comparisons(&ours, &digest_of(&earlier_report("11")))[0].heading.contains("no job"));
}

#[test]
fn scores_are_compared_only_within_a_version() {
    let scored = |score: f64, version: u64| {
        let mut report = earlier_report("7");
        (report["devices"][0]["score"], report["score_version"]) = (score.into(), version.into());
        digest_of(&report)
    };
    assert_eq!(
        comparisons(&scored(300.0, 1), &scored(200.0, 1))[0].rows[1],
        ["score", "-", "300", "200", "1.50x"]
    );
    assert_eq!(comparisons(&scored(300.0, 1), &scored(200.0, 2))[0].rows[1][0], "convolve xor");
}

#[test]
fn a_damaged_report_is_refused_by_the_name_of_its_field() {
    let changes = [
        ("/devices", json!([])),
        ("/devices/0/results/1/kernel_seconds", json!(0)),
        ("/devices/0/results/0/entries", json!(3)),
        ("/version", json!(1)),
    ];
    for (place, value) in changes {
        let mut report = earlier_report("7");
        *report.pointer_mut(place).unwrap() = value;
        let error = Digest::parse(&report.to_string(), "old.json").err().unwrap().to_string();
        assert!(
            error.starts_with("old.json") && error.contains(place.rsplit('/').next().unwrap()),
            "{error}"
        );
    }
}
