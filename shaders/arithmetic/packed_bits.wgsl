// Arithmetic modulo 2, on the 32 bits of a word side by side. The constant 1 has all of them set.

fn add(x: Entry, y: Entry) -> Entry {
    return x ^ y;
}

fn sub(x: Entry, y: Entry) -> Entry {
    return x ^ y;
}

fn mul(x: Entry, y: Entry) -> Entry {
    return x & y;
}
