// The product of four neighbouring entries of two spectra whose NTT stopped at blocks of `args.columns`, 2 or 4.
// A block is a polynomial modulo x^columns - w, where w is the last stage's twiddle, or minus that in an odd row.

alias Four = array<Entry, 4>;

fn two_terms(sum: Product, x0: Entry, y0: Entry, x1: Entry, y1: Entry) -> Product {
    return accumulate(accumulate(sum, x0, y0), x1, y1);
}

fn term_of_four(x: Four, y0: Entry, y1: Entry, y2: Entry, y3: Entry) -> Entry {
    return reduce_odd(two_terms(two_terms(Product(), x[0], y0, x[1], y1), x[2], y2, x[3], y3));
}

// `row` is the number of the first block.
fn product_of_fours(x: Four, y: Four, row: u32) -> Four {
    let twiddle = twiddle_for(row, 0u, false);
    let negated = sub(Entry(), twiddle);
    if (args.columns == 2u) {
        return Four(
            reduce_odd(two_terms(Product(), x[0], y[0], x[1], mul(y[1], twiddle))),
            reduce_odd(two_terms(Product(), x[0], y[1], x[1], y[0])),
            reduce_odd(two_terms(Product(), x[2], y[2], x[3], mul(y[3], negated))),
            reduce_odd(two_terms(Product(), x[2], y[3], x[3], y[2])),
        );
    }
    let w = select(twiddle, negated, (row & 1u) != 0u);
    let wrapped1 = mul(y[1], w);
    let wrapped2 = mul(y[2], w);
    let wrapped3 = mul(y[3], w);
    return Four(
        term_of_four(x, y[0], wrapped3, wrapped2, wrapped1),
        term_of_four(x, y[1], y[0], wrapped3, wrapped2),
        term_of_four(x, y[2], y[1], y[0], wrapped3),
        term_of_four(x, y[3], y[2], y[1], y[0]),
    );
}
