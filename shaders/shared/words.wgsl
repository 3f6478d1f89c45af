// Arithmetic on single words, and what every file in arithmetic/ shares.

struct Product {
    low: Entry,
    high: Entry,
}

fn negate_if(negative: bool, x: Entry) -> Entry {
    return select(x, sub(Entry(), x), negative);
}

// x * y + a + b, which always fits two words.
fn mul_add(x: u32, y: u32, a: u32, b: u32) -> vec2<u32> {
    let product = mul_wide(x, y);
    let first = product.x + a;
    let second = first + b;
    return vec2(second, product.y + u32(first < a) + u32(second < b));
}

// Opens a gap of `width` zeros at a bit.
fn spread(number: u32, bit: u32, width: u32) -> u32 {
    let low = number & ((1u << bit) - 1u);
    return ((number ^ low) << width) | low;
}

// The host chooses the multiplier and the shift so that no shader has to divide.
struct Divisor {
    value: u32,
    multiplier: u32,
    // Structs in a uniform take multiples of 16 bytes.
    @size(8) shift: u32,
}

struct Division {
    quotient: u32,
    remainder: u32,
}

// For n below 2^31. A binding holds at most 2^30 entries.
fn divide(n: u32, by: Divisor) -> Division {
    let quotient = mul_wide(n << 1u, by.multiplier).y >> by.shift;
    return Division(quotient, n - quotient * by.value);
}

// The sign of an integer or of a float.
fn top_bit() -> Entry {
    return shift_in(Entry(), 0x80000000u);
}
