// Ordinary arithmetic on the type that a file in floats/ defines.

fn add(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) + to_float(y));
}

fn sub(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) - to_float(y));
}

fn mul(x: Entry, y: Entry) -> Entry {
    return to_entry(to_float(x) * to_float(y));
}
