//! Today's date, which is too little to take a crate for.

use web_time::{SystemTime, UNIX_EPOCH};

/// In UTC, as `2027-01-31`.
pub fn today() -> String {
    after_1970(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() / 86_400))
}

fn after_1970(mut days: u64) -> String {
    let (mut year, mut month) = (1970u64, 1);
    loop {
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = match month {
            2 => 28 + u64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            return format!("{year}-{month:02}-{:02}", days + 1);
        }
        (days, year, month) = (days - length, year + month / 12, month % 12 + 1);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn leap_days_fall_where_the_calendar_has_them() {
        let dates = [0, 11_016, 20_818, 47_541].map(super::after_1970);
        assert_eq!(dates, ["1970-01-01", "2000-02-29", "2026-12-31", "2100-03-01"]);
    }
}
