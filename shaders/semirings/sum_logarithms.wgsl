// The sum log(e^x + e^y).

fn add(x: Entry, y: Entry) -> Entry {
    let high = better(x, y);
    let low = worse(x, y);
    // Halves, since the whole difference could overflow.
    let half_gap = 0.5 * to_float(low) - 0.5 * to_float(high);
    if (is_zero(low) || half_gap < -20.0) {
        return high;
    }
    return to_entry(to_float(high) + natural_log(1.0 + natural_exp(2.0 * half_gap)));
}
