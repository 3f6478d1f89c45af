// Entries as unsigned keys, of which a sum is the lesser. Another file defines their product.

alias Term = Entry;

fn term_of(x: Entry) -> Term {
    return key_of(x);
}

fn entry_of(term: Term) -> Entry {
    return entry_of_key(term);
}

fn add_terms(x: Term, y: Term) -> Term {
    return select(y, x, less(x, y));
}
