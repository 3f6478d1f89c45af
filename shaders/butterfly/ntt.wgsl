// Cooley and Tukey's butterfly; backward, Gentleman and Sande's. The modulus is odd.

const TWIDDLED = true;

@group(0) @binding(4) var<storage, read> twiddles: array<Entry>;

// The twiddle of the stage on one bit of the number of a row, where a row is the entries below all its stages.
// The rows of a negacyclic leg count from its length.
fn twiddle_for(row: u32, bit: u32, backward: bool) -> Entry {
    let in_leg = (row & args.row_mask) | args.first_row;
    return twiddles[select(0u, args.backward_twiddles, backward) + (in_leg >> (bit + 1u))];
}

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    if (backward) {
        return Pair(add(x, y), reduce_odd(full_product(sub(x, y), twiddle)));
    }
    let turned = reduce_odd(full_product(y, twiddle));
    return Pair(add(x, turned), sub(x, turned));
}
