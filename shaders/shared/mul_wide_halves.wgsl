// The low and high words of a product, from 16-bit halves, for adapters without 64-bit integers.
fn mul_wide(x: u32, y: u32) -> vec2<u32> {
    let a = vec2(x & 0xffffu, x >> 16u);
    let b = vec2(y & 0xffffu, y >> 16u);
    // A product of halves plus one more half is below 2^32.
    let first = a.y * b.x + ((a.x * b.x) >> 16u);
    let second = a.x * b.y + (first & 0xffffu);
    return vec2(x * y, a.y * b.y + (first >> 16u) + (second >> 16u));
}
