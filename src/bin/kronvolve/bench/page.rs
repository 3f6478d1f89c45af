//! The report as one HTML page, with no script and nothing to fetch.

use super::plot::{self, Curve};
use super::report::{DeviceReport, Report, Timing};
use super::table::{self, Cells};
use super::workload::{SAMPLES, Workload};

/// How many colours `page.css` defines.
const COLOURS: usize = 6;

pub fn render(report: &Report) -> String {
    let devices = || report.devices.iter().enumerate();
    let keys = devices().map(|(i, device)| key(&colour(i), &device.label()));
    let styles = [("", "fused kernels"), ("stage", "per-stage"), ("total", "fused, with transfers")];
    let styles = styles.iter().filter(|_| report.devices.len() > 1);
    let rate = |&workload: &Workload| rate_plot(report, workload);
    let plots = report.workloads.iter().map(rate).chain([copy_plot(report)]);
    format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        title = escape(&report.title()),
        summary = html_table(&summary(report)),
        keys = keys.collect::<String>(),
        styles = styles.map(|(class, meaning)| key(class, meaning)).collect::<String>(),
        plots = plots.collect::<String>(),
        devices = report.devices.iter().map(|device| section(report, device)).collect::<String>(),
        samples = SAMPLES,
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn colour(device: usize) -> String {
    format!("c{}", device % COLOURS)
}

fn key(class: &str, meaning: &str) -> String {
    let sample = r#"<polyline points="0,4 28,4"/>"#;
    format!(r#"<li><svg class="{class}" viewBox="0 0 28 8">{sample}</svg>{}</li>"#, escape(meaning))
}

/// Each device's rate, at one size for each job.
fn summary(report: &Report) -> Cells {
    let columns = || report.workloads.iter().map(|&workload| (workload, report.common_size(workload)));
    let titles = columns().map(|(workload, bits)| match bits {
        Some(bits) => format!("{}, 2^{bits}", workload.title()),
        None => workload.title().into(),
    });
    let mut rows = vec![["device".into()].into_iter().chain(titles).collect()];
    for device in &report.devices {
        let failed = if device.failures.is_empty() { "" } else { " (FAILED: see below)" };
        let cells = columns().map(|(workload, bits)| {
            let timing = device.series(workload).find(|timing| Some(timing.bits) == bits);
            timing.map_or("-".into(), |timing| table::count(timing.rate(timing.kernel)))
        });
        rows.push([device.label() + failed].into_iter().chain(cells).collect());
    }
    rows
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
    let (title, plot) = (workload.title(), plot::render(&lines));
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
    let unit = "multiple of a copy (lower is better)";
    figure(report, report.workloads[0], unit, &[("", |t| Some(t.copies))])
}

fn section(report: &Report, device: &DeviceReport) -> String {
    let (label, details) = (escape(&device.label()), escape(&device.details));
    let mut html = format!("<h2>{label}</h2>\n<p class=\"quiet\">{details}</p>\n");
    html.extend(device.notes().iter().map(|note| format!("<p class=\"note\">{}</p>", escape(note))));
    if device.gpu {
        html += &html_table(&table::crossovers(report, device));
    }
    html + &html_table(&table::timings(report, device))
}

fn html_table(rows: &Cells) -> String {
    let mut html = String::from("<div class=\"scroll\"><table>\n");
    for (i, row) in rows.iter().enumerate() {
        let tag = if i == 0 { "th" } else { "td" };
        let continued = i > 0 && rows[i - 1][0] == row[0];
        html += if continued { "<tr class=\"continued\">" } else { "<tr>" };
        html.extend(row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))));
        html += "</tr>\n";
    }
    html + "</table></div>\n"
}

#[cfg(test)]
mod tests {
    use super::super::report::tests::sample;
    use super::*;

    #[test]
    fn an_adapters_name_stays_text_and_is_labelled_as_software() {
        let page = render(&sample("<i>R&D</i>", &[1.0, 2.0]));
        assert!(!page.contains("<i>"));
        // The summary, the key of the plots, and the heading of its tables.
        assert_eq!(page.matches("&lt;i&gt;R&amp;D&lt;/i&gt; [, software adapter]").count(), 3);
    }

    #[test]
    fn the_summary_compares_devices_at_the_largest_size_that_all_ran() {
        // The CPU went on to 2^13. At 2^11 its kernel took 0.1 s, and the adapter's 0.2 s.
        let rows = summary(&sample("", &[1.0, 2.0]));
        assert_eq!([&rows[0][1], &rows[1][1], &rows[2][1]], ["convolve xor, 2^11", "20.5 k", "10.2 k"]);
    }

    #[test]
    fn a_lone_point_has_a_place_on_the_plot() {
        let svg = plot::render(&[Curve { class: String::new(), points: vec![(10, 100.0)] }]);
        assert!(svg.contains(r#"<circle cx="52.0" cy="232.0""#), "{svg}");
    }
}
