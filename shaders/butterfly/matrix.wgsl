// Any 2 x 2 matrix, which may differ from stage to stage.

// The matrices by rows, from that of the leg's highest bit down, and then their inverses.
@group(0) @binding(4) var<storage, read> matrices: array<Entry>;

var<private> factors: array<Entry, 4>;

// `row_mask` has a one for this pass's lowest stage, and for each one above it in the leg.
fn begin_stage(bit: u32, backward: bool) {
    let stages_above = countOneBits(args.row_mask) - 1u - bit;
    let first = select(0u, args.backward_twiddles, backward) + 4u * stages_above;
    factors = array(matrices[first], matrices[first + 1u], matrices[first + 2u], matrices[first + 3u]);
}

fn dot_of_two(x: Entry, x_factor: Entry, y: Entry, y_factor: Entry) -> Entry {
    return reduce(accumulate(accumulate(Product(), x, x_factor), y, y_factor));
}

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    return Pair(dot_of_two(x, factors[0], y, factors[1]), dot_of_two(x, factors[2], y, factors[3]));
}
