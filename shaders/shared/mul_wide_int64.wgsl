// The low and high words of a product.
fn mul_wide(x: u32, y: u32) -> vec2<u32> {
    let product = u64(x) * u64(y);
    return vec2(u32(product), u32(product >> 32u));
}
