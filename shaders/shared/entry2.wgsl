// Entries of two words, the low one first.

alias Entry = vec2<u32>;
const WIDTH = 2u;

fn narrow(words: vec4<u32>) -> Entry {
    return words.xy;
}

fn widen(x: Entry) -> vec4<u32> {
    return vec4(x, 0u, 0u);
}

fn shift_in(x: Entry, word: u32) -> Entry {
    return vec2(x.y, word);
}

fn less(x: Entry, y: Entry) -> bool {
    return select(x.y < y.y, (x.x < y.x), x.y == y.y);
}

fn wrapping_add(x: Entry, y: Entry) -> Entry {
    let sum = x + y;
    return vec2(sum.x, sum.y + u32(sum.x < x.x));
}

fn wrapping_sub(x: Entry, y: Entry) -> Entry {
    return x - y - vec2(0u, u32(x.x < y.x));
}

// x * word + carried.
fn product_row(x: Entry, word: u32, carried: Entry) -> vec3<u32> {
    let a = mul_add(x.x, word, carried.x, 0u);
    return vec3(a.x, mul_add(x.y, word, carried.y, a.y));
}

fn full_product(x: Entry, y: Entry) -> Product {
    let a = product_row(x, y.x, Entry());
    let b = product_row(x, y.y, a.yz);
    return Product(vec2(a.x, b.x), b.yz);
}

fn wrapping_mul(x: Entry, y: Entry) -> Entry {
    return mul_wide(x.x, y.x) + vec2(0u, x.x * y.y + x.y * y.x);
}
