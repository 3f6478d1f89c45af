// The worse of two entries has the greater key.

fn mul_terms(x: Term, y: Term) -> Term {
    return select(x, y, less(x, y));
}
