//! The report as one HTML page, with no script and nothing to fetch.

use super::case::SAMPLES;
use super::digest::Digest;
use super::html::{self, colour, escape};
use super::plot::{self, Curve};
use super::report::{DeviceReport, Report, Timing};
use super::workload::Workload;
use super::{headline, table};

/// `digest` is that of the report, and `other` is one to compare it with.
pub fn render(report: &Report, digest: &Digest, other: Option<&Digest>) -> String {
    format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        title = escape(&digest.title),
        cards = headline::cards(digest),
        other = other.map_or(String::new(), |other| headline::beside(digest, other)),
        details = details(report),
    )
}

/// All that comes after the cards: the plots, each device's tables, and the method.
pub fn details(report: &Report) -> String {
    let keys = report.devices.iter().enumerate().map(|(i, device)| key(&colour(i), &device.label()));
    let styles = [("", "fused kernels"), ("stage", "per-stage"), ("total", "fused, with transfers")];
    let styles = styles.iter().filter(|_| report.devices.len() > 1);
    let rate = |&workload: &Workload| rate_plot(report, workload);
    let plots = report.workloads.iter().map(rate).chain([copy_plot(report)]);
    format!(
        include_str!("details.html"),
        modulus = report.modulus,
        keys = keys.collect::<String>(),
        styles = styles.map(|(class, meaning)| key(class, meaning)).collect::<String>(),
        plots = plots.collect::<String>(),
        devices = report.devices.iter().map(|device| section(report, device)).collect::<String>(),
        samples = SAMPLES,
    )
}

fn key(class: &str, meaning: &str) -> String {
    let sample = r#"<polyline points="0,4 28,4"/>"#;
    format!(r#"<li><svg class="{class}" viewBox="0 0 28 8">{sample}</svg>{}</li>"#, escape(meaning))
}

/// A line for each device and each of `styles`, which pair a CSS class with the value to plot.
fn figure(report: &Report, workload: Workload, unit: &str, styles: &[(&str, Value)]) -> String {
    let mut lines = Vec::new();
    for (i, device) in report.devices.iter().enumerate() {
        lines.extend(styles.iter().map(|(class, value)| Curve {
            class: format!("{} {class}", colour(i)),
            points: device.series(workload).filter_map(|t| Some((t.bits, value(t)?))).collect(),
        }));
    }
    let (title, plot) = (workload.description(), plot::render(&lines));
    format!("<figure><figcaption><b>{title}</b> {unit}</figcaption>{plot}</figure>\n")
}

type Value = fn(&Timing) -> Option<f64>;

fn rate_plot(report: &Report, workload: Workload) -> String {
    let styles: [(&str, Value); 3] = [
        ("", |t| Some(t.rate(t.kernel))),
        ("stage", |t| t.gpu.as_ref().map(|gpu| t.rate(gpu.per_stage))),
        ("total", |t| t.gpu.as_ref().map(|_| t.rate(t.total))),
    ];
    figure(report, workload, "entries a second", &styles)
}

fn copy_plot(report: &Report) -> String {
    let unit = "time over that of a copy";
    figure(report, report.workloads[0], unit, &[("", |t| Some(t.copies))])
}

fn section(report: &Report, device: &DeviceReport) -> String {
    let (label, about) = (escape(&device.label()), escape(&device.details));
    let notes: String =
        device.notes().iter().map(|note| format!("<p class=\"note\">{}</p>", escape(note))).collect();
    let tables: String = table::details(report, device).iter().map(html::table).collect();
    format!(
        "<h3>{label}</h3>\n<p class=\"quiet\">{about}</p>\n{notes}<details><summary>All figures</summary>\n{tables}</details>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_point_has_a_place_on_the_plot() {
        let svg = plot::render(&[Curve { class: String::new(), points: vec![(10, 100.0)] }]);
        assert!(svg.contains(r#"<circle cx="56.0" cy="232.0""#), "{svg}");
    }
}
