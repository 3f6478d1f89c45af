// A sum that is the least of its terms, or the greatest.

fn add(x: Entry, y: Entry) -> Entry {
    return better(x, y);
}
