//! Reads the numbers that people type as arguments.

/// A sum or difference of terms such as `12`, `1_000`, `0xff`, `2.5e6` and `15*2^27`, if it is a whole number >= 0.
pub fn parse_integer(text: &str) -> Option<u128> {
    let text = text.trim().to_ascii_lowercase().replace('_', "").replace("**", "^");
    let text = if text.contains("0x") { text } else { text.replace("e+", "e") };
    let mut total = 0i128;
    for sum in text.split('+') {
        for (place, term) in sum.split('-').enumerate() {
            let mut factors = term.split('*').map(|factor| parse_factor(factor.trim()));
            let value = factors.try_fold(1i128, |product, factor| product.checked_mul(factor?))?;
            total = total.checked_add(if place == 0 { value } else { -value })?;
        }
    }
    total.try_into().ok()
}

fn parse_factor(term: &str) -> Option<i128> {
    if let Some(digits) = term.strip_prefix("0x") {
        return i128::from_str_radix(digits, 16).ok();
    }
    if let Some((base, exponent)) = term.split_once('^') {
        return base.parse::<i128>().ok()?.checked_pow(exponent.parse().ok()?);
    }
    let (mantissa, exponent) = term.split_once('e').unwrap_or((term, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let zeros = exponent.parse::<u32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    format!("{whole}{fraction}").parse::<i128>().ok()?.checked_mul(10i128.checked_pow(zeros)?)
}

/// A number of bytes above 0, such as `2^30`, `256M` or `1.5 GiB`. K, M, G and T are powers of 1024 in any spelling.
pub fn parse_size(text: &str) -> Option<u64> {
    let text = text.trim().to_ascii_lowercase();
    let stem = ["ib", "b", "i"].into_iter().find_map(|ending| text.strip_suffix(ending)).unwrap_or(&text);
    let mut units = ['k', 'm', 'g', 't'].into_iter().zip(1..);
    let (amount, power) = match units.find_map(|(unit, power)| Some((stem.strip_suffix(unit)?, power))) {
        Some(with_unit) => with_unit,
        None if text.ends_with('i') => return None,
        None => (stem, 0),
    };
    let amount = amount.trim().parse::<f64>().ok().or(parse_integer(amount).map(|amount| amount as f64))?;
    let bytes = amount * 1024f64.powi(power);
    (1.0..2f64.powi(64)).contains(&bytes).then_some(bytes as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_read_exactly_or_not_at_all() {
        let read = [("1e18", 10u128.pow(18)), ("1E+9+7", 1_000_000_007), ("2^31-1", (1 << 31) - 1)];
        for (text, value) in read.into_iter().chain([
            ("2.50e3", 2500),
            ("0xfe+1", 255),
            ("1_000", 1000),
            ("15*2**27+1", 2_013_265_921),
        ]) {
            assert_eq!(parse_integer(text), Some(value), "{text}");
        }
        for text in ["", "-1", "1.5", "1e-3", "2^200", "1e99", "1+", "e5", "two", "1-2", "2*", "1e30*1e30"] {
            assert_eq!(parse_integer(text), None, "{text}");
        }
    }

    #[test]
    fn sizes_are_powers_of_1024_in_any_spelling() {
        for text in ["1.5G", "1.5Gi", "1536m", "1536 MiB", "1536MB", "1572864k", "1610612736", "2^30+2^29"] {
            assert_eq!(parse_size(text), Some(3 << 29), "{text}");
        }
        for text in ["", "0", "-1G", "G", "nan", "inf", "1e30", "12X", "12i", "1Gii"] {
            assert_eq!(parse_size(text), None, "{text}");
        }
    }
}
