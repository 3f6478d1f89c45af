// Totals of floats, as an eighth of their value, negated if the sum takes the greatest. That leaves room for finite
// stand-ins for the infinities, so a product is one addition and a sum is one minimum.

alias Term = Float;

const LARGEST_TERM = 0.125 * LARGEST;
// Any product with this one is above the largest term.
const ZERO_TERM = 0.5 * LARGEST;
// This is for the other infinity, which an overflow leaves. Any product with it but the zero's is below the least term.
const OVERFLOW_TERM = -0.3125 * LARGEST;

fn term_of(x: Entry) -> Term {
    let finite = to_float(x) * select(Float(-0.125), Float(0.125), TAKES_LEAST);
    return select(select(finite, OVERFLOW_TERM, all(x == (zero() ^ top_bit()))), ZERO_TERM, is_zero(x));
}

fn entry_of(term: Term) -> Entry {
    if (abs(term) > LARGEST_TERM) {
        return select(zero(), zero() ^ top_bit(), term < 0.0);
    }
    // The change of sign must not leave -0.
    return select(to_entry(term * select(Float(-8.0), Float(8.0), TAKES_LEAST)), Entry(), term == 0.0);
}

fn add_terms(x: Term, y: Term) -> Term {
    return min(x, y);
}

fn mul_terms(x: Term, y: Term) -> Term {
    return x + y;
}
