// What all semirings share. The host defines TAKES_LEAST, and a file for the type of entry defines `rising_key`.
//
// WGSL lets a compiler assume that no float is infinite. So entries are compared as words, and the zero is found by its bits.

fn is_zero(x: Entry) -> bool {
    return all(x == zero());
}

// An unsigned number that is smaller for the entry that a sum prefers.
fn key_of(x: Entry) -> Entry {
    return select(~rising_key(x), rising_key(x), TAKES_LEAST);
}

fn entry_of_key(key: Entry) -> Entry {
    return of_rising_key(select(~key, key, TAKES_LEAST));
}

fn better(x: Entry, y: Entry) -> Entry {
    return select(x, y, less(key_of(y), key_of(x)));
}

fn worse(x: Entry, y: Entry) -> Entry {
    return select(y, x, less(key_of(y), key_of(x)));
}

// The kernels that can go backward need this name. No plan sends a semiring backward.
fn sub(x: Entry, y: Entry) -> Entry {
    return x;
}
