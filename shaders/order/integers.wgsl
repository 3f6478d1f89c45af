// How integers compare. They are signed if the kernel's `is_signed` is set. floats.wgsl defines the same names.

fn is_negative(x: Entry) -> bool {
    return args.is_signed != 0u && !less(x, top_bit());
}

// The absolute value, as an unsigned number.
fn magnitude(x: Entry) -> Entry {
    return select(x, wrapping_sub(Entry(), x), is_negative(x));
}

// An unsigned number that rises with the entry.
fn rising(x: Entry) -> Entry {
    return select(x, x ^ top_bit(), args.is_signed != 0u);
}

fn is_not_a_number(x: Entry) -> bool {
    return false;
}

// The entry for an integer of two words, the low one first.
fn of_integer(words: vec2<u32>, is_signed: bool) -> Entry {
    return narrow(vec4(words, 0u, 0u));
}

// No plan makes an integer of a float.
fn of_f32(bits: u32) -> Entry {
    return Entry();
}

// For a number below 2^24, which every type holds, and its inverse.
fn of_count(count: u32) -> Entry {
    return narrow(vec4(count, 0u, 0u, 0u));
}

fn count_of(x: Entry) -> u32 {
    return widen(x).x;
}
