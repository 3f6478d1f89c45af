// Walsh and Hadamard's butterfly, which is its own inverse up to a factor of 2.

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    return Pair(add(x, y), sub(x, y));
}
