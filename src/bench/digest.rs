//! The main figures of a report, as read from its JSON. That may come from a stranger, or from a release before the score.

use kronvolve::{Error, Result};
use serde_json::Value;

use super::report::label;
use super::workload::Workload;

/// The scores and the times of one run.
pub struct Digest {
    /// The version, the platform and the date.
    pub title: String,
    pub score_version: Option<u64>,
    /// The modulus of the jobs that were timed by size.
    pub modulus: String,
    pub devices: Vec<DeviceDigest>,
}

pub struct DeviceDigest {
    pub label: String,
    pub is_gpu: bool,
    pub has_failed: bool,
    /// The score, or why it has none.
    pub score: Result<f64, String>,
    /// The times by size, and then those of the score's jobs. Each job's sizes rise.
    pub times: Vec<JobTime>,
}

#[derive(Clone, Copy)]
pub struct JobTime {
    pub workload: Workload,
    pub bits: u32,
    pub seconds: f64,
    /// A job of the score has a median, with this spread. Any other has a best time.
    pub spread: Option<f64>,
}

impl Digest {
    /// Reads the text of a report's JSON. An error calls it by this name.
    pub fn parse(json: &str, name: &str) -> Result<Self> {
        let refusal =
            |why: &str| Error::Invalid(format!("{name} is not the JSON of a kronvolve benchmark: {why}"));
        let value: Value = serde_json::from_str(json.trim_start_matches('\u{feff}'))
            .map_err(|error| refusal(&error.to_string()))?;
        Self::of(&value).map_err(|field| refusal(&format!("its `{field}` is missing or malformed")))
    }

    /// The error is the name of a field.
    fn of(report: &Value) -> Result<Self, &'static str> {
        let mut title = format!("kronvolve {} on {}", text(report, "version")?, text(report, "os")?);
        if let Ok(date) = text(report, "date") {
            title += &format!(", {date}");
        }
        if report["debug_build"] == true {
            title += ", DEBUG BUILD";
        }
        let devices = report["devices"].as_array().filter(|devices| !devices.is_empty()).ok_or("devices")?;
        Ok(Self {
            title,
            score_version: report["score_version"].as_u64(),
            modulus: text(report, "modulus")?,
            devices: devices.iter().map(DeviceDigest::of).collect::<Result<_, _>>()?,
        })
    }

    /// The CPU's time for the same job at the same size.
    pub fn on_cpu(&self, time: &JobTime) -> Option<&JobTime> {
        self.devices.iter().find(|device| !device.is_gpu)?.like(time)
    }
}

impl DeviceDigest {
    fn of(device: &Value) -> Result<Self, &'static str> {
        let mut times = Vec::new();
        for result in device["results"].as_array().ok_or("results")? {
            times.extend(JobTime::of(result, "kernel_seconds")?);
        }
        for result in device["score_results"].as_array().into_iter().flatten() {
            let spread = Some(result["spread"].as_f64().ok_or("spread")?);
            times.extend(JobTime::of(result, "median_seconds")?.map(|time| JobTime { spread, ..time }));
        }
        let why_no_score =
            || text(device, "why_no_score").unwrap_or("this report is older than the score".into());
        Ok(Self {
            label: label(&text(device, "name")?, &text(device, "backend")?, device["software"] == true),
            is_gpu: text(device, "device")? == "gpu",
            has_failed: device["failures"].as_array().is_some_and(|failures| !failures.is_empty()),
            score: if device["score"].is_null() {
                Err(why_no_score())
            } else {
                Ok(positive(device, "score")?)
            },
            times,
        })
    }

    /// The score's jobs at the largest sizes that they reached. If those did not run, it is the jobs that did.
    pub fn main_times(&self) -> Vec<JobTime> {
        let scored = Workload::SCORED.map(|(workload, _)| workload);
        let has_medians = self.times.iter().any(|time| time.spread.is_some());
        let workloads = if has_medians { &scored[..] } else { &Workload::ALL };
        let largest =
            |&workload: &Workload| self.times.iter().rfind(|time| time.workload == workload).copied();
        workloads.iter().filter_map(largest).collect()
    }

    /// Its time for the same job at the same size, taken in the same way.
    pub fn like(&self, other: &JobTime) -> Option<&JobTime> {
        let key = |time: &JobTime| (time.workload, time.bits, time.spread.is_some());
        self.times.iter().find(|time| key(time) == key(other))
    }
}

impl JobTime {
    /// `None` for a job that only a later release knows.
    fn of(result: &Value, field_of_time: &'static str) -> Result<Option<Self>, &'static str> {
        let (title, seconds) = (text(result, "job")?, positive(result, field_of_time)?);
        let bits = result["entries"].as_u64().filter(|it| it.is_power_of_two()).ok_or("entries")?.ilog2();
        let workload = Workload::ALL.into_iter().find(|workload| workload.title() == title);
        Ok(workload.map(|workload| Self { workload, bits, seconds, spread: None }))
    }

    /// Entries of one input a second.
    pub fn rate(&self) -> f64 {
        f64::from(self.bits).exp2() / self.seconds
    }
}

/// It is safe to print on a terminal.
fn text(object: &Value, field: &'static str) -> Result<String, &'static str> {
    Ok(object[field].as_str().ok_or(field)?.replace(char::is_control, " "))
}

fn positive(object: &Value, field: &'static str) -> Result<f64, &'static str> {
    object[field].as_f64().filter(|&number| number > 0.0).ok_or(field)
}
