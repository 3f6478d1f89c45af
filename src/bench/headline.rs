//! The top of the page: a card for each device, with its score and its main jobs.

use super::compare::comparisons;
use super::digest::{DeviceDigest, Digest, JobTime};
use super::html::{self, colour, escape};
use super::units::{duration, figure, times_as_fast};

/// The cards of one report, as HTML.
pub fn cards(digest: &Digest) -> String {
    let cards = digest.devices.iter().enumerate().map(|(number, device)| card(digest, device, number));
    format!(
        "<p class=\"quiet\">{}</p>\n<div class=\"cards\">\n{}</div>\n",
        escape(&digest.title),
        cards.collect::<String>()
    )
}

/// The cards of another report, and each job's ratio to it.
pub fn beside(ours: &Digest, theirs: &Digest) -> String {
    let mut html = format!("<h2>The other report</h2>\n{}", cards(theirs));
    for comparison in comparisons(ours, theirs) {
        html += &format!("<h3>{}</h3>\n", escape(&comparison.heading));
        if comparison.rows.len() > 1 {
            html += &html::table(&comparison.rows);
        }
    }
    html
}

fn card(digest: &Digest, device: &DeviceDigest, number: usize) -> String {
    let version = digest.score_version.unwrap_or_default();
    let score = match &device.score {
        Ok(score) => format!("<p class=\"score\"><b>{}</b> score, version {version}</p>", figure(*score)),
        Err(why) if device.has_failed => {
            format!("<p class=\"score failed\"><b>Failed</b> No score: {}</p>", escape(why))
        }
        Err(why) => format!("<p class=\"score none\"><b>No score</b> since {}</p>", escape(why)),
    };
    let jobs: String = device.main_times().iter().map(|time| job(digest, device, time)).collect();
    format!(
        "<section class=\"card {}\">\n<h3>{}</h3>\n{score}\n<ul class=\"jobs\">\n{jobs}</ul>\n</section>\n",
        colour(number),
        escape(&device.label)
    )
}

/// Its bar shows its rate, as a part of the fastest device's.
fn job(digest: &Digest, device: &DeviceDigest, time: &JobTime) -> String {
    let rivals =
        digest.devices.iter().flat_map(DeviceDigest::main_times).filter(|it| it.workload == time.workload);
    let width = 100.0 * time.rate() / rivals.map(|rival| rival.rate()).fold(0.0, f64::max);
    let spread = time.spread.map_or(String::new(), |spread| format!(" &plusmn;{:.0}%", 100.0 * spread));
    let beside_cpu = digest.on_cpu(time).filter(|_| device.is_gpu).map_or(String::new(), |cpu| {
        format!("CPU {}, so {} as fast", duration(cpu.seconds), times_as_fast(cpu.seconds / time.seconds))
    });
    format!(
        "<li><span title=\"{}\">{}</span><span><b>{}</b><small>{spread}</small></span>\
         <span class=\"bar\"><i style=\"width:{width:.1}%\"></i></span>\
         <small class=\"under\"><span>2<sup>{}</sup> entries</span><span>{beside_cpu}</span></small></li>\n",
        time.workload.title(),
        time.workload.description(),
        duration(time.seconds),
        time.bits,
    )
}
