// A logarithm x, as a mantissa m and an exponent k with e^x = m 2^(16 k). Nothing underflows, and a sum needs no exp or log.
// 16 k is a whole number. The factor of 16 keeps sums and differences of the largest exponents finite.

alias Term = vec2<Float>;

// Any product with this exponent is below every product without it.
const ZERO_EXPONENT = -0.375 * LARGEST;

fn term_of(entry: Entry) -> Term {
    if (is_zero(entry)) {
        return Term(0.0, ZERO_EXPONENT);
    }
    let x = to_float(entry);
    var exponent = x * (0.0625 * LOG2_E);
    // From here up every float is whole.
    if (abs(exponent) < 0x1p53) {
        exponent = 0.0625 * round(16.0 * exponent);
    }
    let rest = (x - exponent * (16.0 * LN_2_HIGH)) - exponent * (16.0 * LN_2_LOW);
    // Where x is too large to have a fraction, the rest is only the rounding of the exponent.
    return Term(natural_exp(clamp(rest, Float(-1.0), Float(1.0))), exponent);
}

fn entry_of(term: Term) -> Entry {
    if (term.x == 0.0) {
        return zero();
    }
    return to_entry((natural_log(term.x) + term.y * (16.0 * LN_2_LOW)) + term.y * (16.0 * LN_2_HIGH));
}

fn add_terms(x: Term, y: Term) -> Term {
    let high = select(y, x, x.y > y.y);
    let low = select(x, y, x.y > y.y);
    // A term that is 2^112 times smaller is lost in the rounding, like any that is smaller still.
    return Term(high.x + low.x * power_of_two(16.0 * max(low.y - high.y, Float(-7.0))), high.y);
}

fn mul_terms(x: Term, y: Term) -> Term {
    return Term(x.x * y.x, x.y + y.y);
}
