//! A log-log line plot as SVG. It holds no text but numbers, so nothing in it needs escaping.

use super::units::count;

const LEFT: f64 = 56.0;
const RIGHT: f64 = 424.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 232.0;

pub struct Curve {
    /// CSS classes, which give the colour and the dashes.
    pub class: String,
    /// The bits of the size, and a positive value.
    pub points: Vec<(u32, f64)>,
}

pub fn render(lines: &[Curve]) -> String {
    let points = || lines.iter().flat_map(|line| &line.points);
    let mut sizes: Vec<u32> = points().map(|point| point.0).collect();
    sizes.sort_unstable();
    sizes.dedup();
    let (Some(&first), Some(&last)) = (sizes.first(), sizes.last()) else {
        return "<p class=\"quiet\">Not measured.</p>".into();
    };
    let decades = || points().map(|point| point.1.log10().floor() as i32);
    let (low, high) = (decades().min().unwrap_or(0), decades().max().unwrap_or(0) + 1);
    let x = |bits: u32| LEFT + (RIGHT - LEFT) * f64::from(bits - first) / f64::from(last - first).max(1.0);
    let y = |value: f64| BOTTOM - (BOTTOM - TOP) * (value.log10() - f64::from(low)) / f64::from(high - low);

    let mut svg = String::from(
        r#"<svg viewBox="0 0 440 260" role="img" aria-label="A plot of the figures in the tables below">"#,
    );
    for value in (low..=high).map(|decade| 10f64.powi(decade)) {
        let (y, label) = (y(value), count(value).replace(".00", "").replace(".0", ""));
        svg += &format!(r#"<path class="grid" d="M{LEFT} {y:.1}H{RIGHT}"/>"#);
        svg += &format!(r#"<text x="{LEFT}" dx="-8" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"#);
    }
    for &bits in &sizes {
        let x = x(bits);
        svg += &format!(r#"<text x="{x:.1}" y="{BOTTOM}" dy="22" text-anchor="middle">"#);
        svg += &format!(r#"2<tspan dy="-5" font-size="11">{bits}</tspan></text>"#);
    }
    for line in lines {
        let places = || line.points.iter().map(|&(bits, value)| (x(bits), y(value)));
        let path: String = places().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        svg += &format!(r#"<g class="{}"><polyline points="{path}"/>"#, line.class);
        svg.extend(places().map(|(x, y)| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5"/>"#)));
        svg += "</g>";
    }
    svg + "</svg>"
}
