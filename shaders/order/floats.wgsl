// How floats compare. That goes by their bits, since WGSL lets a compiler assume that none is infinite or NaN.
// integers.wgsl says what each function is for.

fn magnitude(x: Entry) -> Entry {
    return x & ~top_bit();
}

fn rising(x: Entry) -> Entry {
    return select(~x, x | top_bit(), less(x, top_bit()));
}

fn is_not_a_number(x: Entry) -> bool {
    let infinity = shift_in(Entry(), select(0x7f800000u, 0x7ff00000u, WIDTH == 2u));
    return less(infinity, magnitude(x));
}

// In an f64 both halves are exact, so their sum is rounded only once.
fn of_integer(words: vec2<u32>, is_signed: bool) -> Entry {
    let high = select(Float(words.y), Float(bitcast<i32>(words.y)), is_signed);
    return to_entry(high * 4294967296.0 + Float(words.x));
}

fn of_f32(bits: u32) -> Entry {
    return to_entry(Float(bitcast<f32>(bits)));
}

fn of_count(count: u32) -> Entry {
    return to_entry(Float(count));
}

fn count_of(x: Entry) -> u32 {
    return u32(to_float(x));
}
