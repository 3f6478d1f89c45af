// Entries of one word. entry2.wgsl and entry4.wgsl define the same names.

alias Entry = u32;
const WIDTH = 1u;

fn narrow(words: vec4<u32>) -> Entry {
    return words.x;
}

fn widen(x: Entry) -> vec4<u32> {
    return vec4(x, 0u, 0u, 0u);
}

// Drops the lowest word, and takes a new highest one.
fn shift_in(x: Entry, word: u32) -> Entry {
    return word;
}

fn less(x: Entry, y: Entry) -> bool {
    return x < y;
}

fn wrapping_add(x: Entry, y: Entry) -> Entry {
    return x + y;
}

fn wrapping_sub(x: Entry, y: Entry) -> Entry {
    return x - y;
}

fn full_product(x: Entry, y: Entry) -> Product {
    let product = mul_wide(x, y);
    return Product(product.x, product.y);
}

fn wrapping_mul(x: Entry, y: Entry) -> Entry {
    return x * y;
}
