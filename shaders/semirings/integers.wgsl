// Signed integers of any width, whose two extremes stand for the infinities.

fn rising_key(x: Entry) -> Entry {
    return x ^ top_bit();
}

fn of_rising_key(key: Entry) -> Entry {
    return key ^ top_bit();
}

fn plus(x: Entry, y: Entry) -> Entry {
    return wrapping_add(x, y);
}
