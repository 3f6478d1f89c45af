// The key of an integer is a constant plus or minus that integer, and the zero has the greatest key.

fn mul_terms(x: Term, y: Term) -> Term {
    let total = wrapping_add(x, wrapping_sub(y, key_of(Entry())));
    return select(total, ~Entry(), all(x == ~Entry()) | all(y == ~Entry()));
}
