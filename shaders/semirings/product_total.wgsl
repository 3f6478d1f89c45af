// A product that is the total of its factors.

fn mul(x: Entry, y: Entry) -> Entry {
    return select(plus(x, y), zero(), is_zero(x) | is_zero(y));
}
