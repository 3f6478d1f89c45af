// Floats of either width. The bits of a positive one rise with its value, and those of a negative one fall.

fn rising_key(x: Entry) -> Entry {
    return select(~x, x ^ top_bit(), less(x, top_bit()));
}

fn of_rising_key(key: Entry) -> Entry {
    return select(key ^ top_bit(), ~key, less(key, top_bit()));
}

fn plus(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) + to_float(y));
}
