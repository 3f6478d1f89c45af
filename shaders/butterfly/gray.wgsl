// Walsh and Hadamard's butterfly, with its results exchanged where the position has the next higher bit.

const TWIDDLED = true;

// That bit, which needs no table.
fn twiddle_for(row: u32, bit: u32, backward: bool) -> Entry {
    return narrow(vec4(((row & args.row_mask) >> (bit + 1u)) & 1u));
}

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    let exchanges = widen(twiddle).x != 0u;
    let sum = add(x, y);
    let difference = sub(x, y);
    return Pair(select(sum, difference, exchanges), select(difference, sum, exchanges));
}
