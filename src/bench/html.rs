//! The pieces of HTML that the parts of the page share.

use super::table::Cells;

/// How many colours `page.css` defines.
const COLOURS: usize = 6;

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The CSS class of a device's colour.
pub fn colour(device: usize) -> String {
    format!("c{}", device % COLOURS)
}

/// A table that scrolls sideways, by keyboard too, if the screen is too narrow for it.
pub fn table(rows: &Cells) -> String {
    let mut html = String::from("<div class=\"scroll\" tabindex=\"0\"><table>\n");
    for (i, row) in rows.iter().enumerate() {
        let tag = if i == 0 { "th" } else { "td" };
        let continued = i > 0 && rows[i - 1][0] == row[0];
        html += if continued { "<tr class=\"continued\">" } else { "<tr>" };
        html.extend(row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))));
        html += "</tr>\n";
    }
    html + "</table></div>\n"
}
