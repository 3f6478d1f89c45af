// Entries of four words, the low one first.

alias Entry = vec4<u32>;
const WIDTH = 4u;

fn narrow(words: vec4<u32>) -> Entry {
    return words;
}

fn widen(x: Entry) -> vec4<u32> {
    return x;
}

fn shift_in(x: Entry, word: u32) -> Entry {
    return vec4(x.yzw, word);
}

// The carry out of each word, given the words that make one and those that hand one on.
fn carries(makes: vec4<bool>, hands_on: vec4<bool>) -> vec4<u32> {
    let made = vec4<u32>(makes);
    let open = vec4<u32>(hands_on);
    let second = made.y | (open.y & made.x);
    let third = made.z | (open.z & second);
    return vec4(made.x, second, third, made.w | (open.w & third));
}

fn less(x: Entry, y: Entry) -> bool {
    return carries((x < y), x == y).w != 0u;
}

fn wrapping_add(x: Entry, y: Entry) -> Entry {
    let sum = x + y;
    return sum + vec4(0u, carries((sum < x), sum == ~Entry()).xyz);
}

fn wrapping_sub(x: Entry, y: Entry) -> Entry {
    return x - y - vec4(0u, carries((x < y), x == y).xyz);
}

struct ProductRow {
    low: u32,
    rest: Entry,
}

// x * word + carried.
fn product_row(x: Entry, word: u32, carried: Entry) -> ProductRow {
    let a = mul_add(x.x, word, carried.x, 0u);
    let b = mul_add(x.y, word, carried.y, a.y);
    let c = mul_add(x.z, word, carried.z, b.y);
    return ProductRow(a.x, vec4(b.x, c.x, mul_add(x.w, word, carried.w, c.y)));
}

fn full_product(x: Entry, y: Entry) -> Product {
    let a = product_row(x, y.x, Entry());
    let b = product_row(x, y.y, a.rest);
    let c = product_row(x, y.z, b.rest);
    let d = product_row(x, y.w, c.rest);
    return Product(vec4(a.low, b.low, c.low, d.low), d.rest);
}

fn wrapping_mul(x: Entry, y: Entry) -> Entry {
    return full_product(x, y).low;
}
