// A term is the form in which a direct sum multiplies and adds. The other forms define the same names.
// In this one, for plain floats, a term is the entry itself.

alias Term = Entry;

fn term_of(x: Entry) -> Term {
    return x;
}

fn entry_of(term: Term) -> Entry {
    return term;
}

fn add_terms(x: Term, y: Term) -> Term {
    return add(x, y);
}

fn mul_terms(x: Term, y: Term) -> Term {
    return mul(x, y);
}
