// Cooley and Tukey's butterfly; backward, Gentleman and Sande's. The modulus is odd.

const TWIDDLED = true;

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    if (backward) {
        return Pair(add(x, y), reduce_odd(full_product(sub(x, y), twiddle)));
    }
    let turned = reduce_odd(full_product(y, twiddle));
    return Pair(add(x, turned), sub(x, turned));
}
