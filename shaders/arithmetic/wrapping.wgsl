// Arithmetic modulo 2^32 or 2^64.

fn add(x: Entry, y: Entry) -> Entry {
    return wrapping_add(x, y);
}

fn sub(x: Entry, y: Entry) -> Entry {
    return wrapping_sub(x, y);
}

fn mul(x: Entry, y: Entry) -> Entry {
    return wrapping_mul(x, y);
}
