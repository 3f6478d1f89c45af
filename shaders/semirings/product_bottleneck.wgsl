// A product that is the worse of its factors.

fn mul(x: Entry, y: Entry) -> Entry {
    return worse(x, y);
}
