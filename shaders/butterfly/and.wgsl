// Sums over supersets; backward, Moebius inversion.

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    return Pair(select(add(x, y), sub(x, y), backward), y);
}
