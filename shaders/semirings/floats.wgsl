// Floats of either width. The bits of a positive one rise with its value, and those of a negative one fall.

fn rising_key(x: Entry) -> Entry {
    return select(~x, x ^ sign_bit(), less(x, sign_bit()));
}

fn of_rising_key(key: Entry) -> Entry {
    return select(key ^ sign_bit(), ~key, less(key, sign_bit()));
}

fn plus(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) + to_float(y));
}
