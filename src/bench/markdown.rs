//! A short report to paste into an issue.

use super::compare::comparisons;
use super::digest::Digest;
use super::table::{self, Cells};
use super::units::figure;

/// Each device's score and main jobs, and their ratios to another report if one is given.
pub fn render(digest: &Digest, other: Option<&Digest>) -> String {
    let version = digest.score_version.map_or(String::new(), |version| format!(", score version {version}"));
    let mut text = format!("### {}{version}\n", escape(&digest.title));
    for device in &digest.devices {
        text += &match &device.score {
            Ok(score) => format!("\n**{}: score {}**\n", escape(&device.label), figure(*score)),
            Err(why) => format!("\n**{}: no score**, since {}\n", escape(&device.label), escape(why)),
        };
        text += &as_table(&table::main_jobs(digest, device));
    }
    for comparison in other.into_iter().flat_map(|other| comparisons(digest, other)) {
        text += &format!("\n{}\n{}", escape(&comparison.heading), as_table(&comparison.rows));
    }
    text
}

/// Its cells are the benchmark's own words, so they need no escapes.
fn as_table(rows: &Cells) -> String {
    let (names, rest) = (&rows[0], &rows[1..]);
    if rest.is_empty() {
        return String::new();
    }
    let line = |cells: &Vec<String>| format!("| {} |\n", cells.join(" | "));
    let rule = format!("| --- |{}\n", " ---: |".repeat(names.len() - 1));
    format!("\n{}{rule}{}", line(names), rest.iter().map(line).collect::<String>())
}

fn escape(text: &str) -> String {
    let escaped = |character| ["\\*_`<[|~&".contains(character).then_some('\\'), Some(character)];
    text.chars().flat_map(escaped).flatten().collect()
}
