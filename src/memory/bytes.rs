//! Sizes in messages.

/// A size, printed for people. It is rounded up, so that granting a printed need is enough.
pub struct Bytes(pub u64);

impl std::fmt::Display for Bytes {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let unit = (self.0.max(1).ilog2() / 10).min(4);
        let amount = (10.0 * self.0 as f64 / (1u64 << (10 * unit)) as f64).ceil() / 10.0;
        write!(out, "{amount} {}", ["bytes", "KiB", "MiB", "GiB", "TiB"][unit as usize])
    }
}
