//! The report as text for a terminal. The scores come last, where they stay on the screen.

use super::compare::comparisons;
use super::digest::Digest;
use super::report::Report;
use super::table::{self, Cells};
use super::units::figure;

/// `digest` is that of the report, and `other` is one to compare it with.
pub fn render(report: &Report, digest: &Digest, other: Option<&Digest>) -> String {
    let mut text = format!("{}; modulus {}\n", digest.title, report.modulus);
    for (device, in_short) in report.devices.iter().zip(&digest.devices) {
        text += &format!("\n{}\n{}\n", device.label(), device.details);
        text.extend(device.notes().into_iter().map(|note| note + "\n"));
        text += &aligned(&table::main_jobs(digest, in_short));
        text.extend(table::details(report, device).iter().map(aligned));
    }
    for comparison in other.into_iter().flat_map(|other| comparisons(digest, other)) {
        text += &format!("\n{}\n{}", comparison.heading, aligned(&comparison.rows));
    }
    text.push('\n');
    for device in &digest.devices {
        text += &match &device.score {
            Ok(score) => format!("score {}: {}\n", figure(*score), device.label),
            Err(why) => format!("no score for {}: {why}\n", device.label),
        };
    }
    text
}

fn aligned(rows: &Cells) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let mut text = String::from("\n");
    for row in rows {
        text += &format!("{:1$}", row[0], width(0));
        text.extend((1..row.len()).map(|column| format!("  {:>1$}", row[column], width(column))));
        text.push('\n');
    }
    text
}
