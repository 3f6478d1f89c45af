//! Figures as text, each with about three significant digits.

pub fn figure(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.decimals$}")
}

fn scaled(value: f64, units: [&str; 4]) -> String {
    let step = (value.log10() / 3.0).floor().clamp(0.0, 3.0);
    format!("{} {}", figure(value / 1000f64.powf(step)), units[step as usize])
}

pub fn times_as_fast(ratio: f64) -> String {
    format!("{}x", figure(ratio))
}

pub fn bandwidth(bytes_a_second: f64) -> String {
    scaled(bytes_a_second / 1e3, ["kB/s", "MB/s", "GB/s", "TB/s"])
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1e-9 {
        return format!("{} ps", figure(seconds * 1e12));
    }
    scaled(seconds * 1e9, ["ns", "us", "ms", "s"])
}

pub fn count(value: f64) -> String {
    scaled(value, ["", "k", "M", "G"])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_have_three_digits_and_a_unit() {
        assert_eq!([4.2e-8, 0.012_34, 1500.0].map(duration), ["42.0 ns", "12.3 ms", "1500 s"]);
        assert_eq!([1e3, 2.5e8].map(count), ["1.00 k", "250 M"]);
    }
}
