// Arithmetic modulo Q for entries of any width, by the method that `Ring` in src/algebra/ring.rs describes.
// R is 2^(32 WIDTH). When Q equals R it is held as 0, and every function here is still right.

// For x below Q and y at most Q.
fn sub(x: Entry, y: Entry) -> Entry {
    return wrapping_add(wrapping_sub(x, y), select(Entry(), narrow(header.modulus), less(x, y)));
}

// x + y could overflow when Q is above R / 2; x - (Q - y) cannot.
fn add(x: Entry, y: Entry) -> Entry {
    return sub(x, wrapping_sub(narrow(header.modulus), y));
}

// Montgomery's step: the product over R modulo the odd part of Q. The high half must be below Q.
fn reduce_odd(product: Product) -> Entry {
    let multiple = wrapping_mul(product.low, narrow(header.odd_inverse));
    return sub(product.high, full_product(multiple, narrow(header.odd)).high);
}

// The product over the unit `header.one`, modulo Q.
fn reduce(product: Product) -> Entry {
    var result = reduce_odd(product);
    if (header.mask.x != 0u) {
        let gap = wrapping_mul(wrapping_sub(product.low, result), narrow(header.odd_inverse));
        result = add(result, wrapping_mul(gap & narrow(header.mask), narrow(header.odd)));
    }
    return result;
}

// x * y over the unit. One factor must be reduced, and the other may be any words.
fn mul(x: Entry, y: Entry) -> Entry {
    return reduce(full_product(x, y));
}

// Adds x * y to a sum of products that is reduced once, at the end. The sum is kept modulo Q * R.
// One factor is below Q, so the product's high half is below Q - 1 and has room for the carry.
fn accumulate(sum: Product, x: Entry, y: Entry) -> Product {
    let product = full_product(x, y);
    let low = wrapping_add(sum.low, product.low);
    let carry = narrow(vec4(u32(less(low, product.low)), 0u, 0u, 0u));
    return Product(low, add(sum.high, wrapping_add(product.high, carry)));
}
