// Sums over subsets; backward, Moebius inversion.

fn butterfly(x: Entry, y: Entry, twiddle: Entry, backward: bool) -> Pair {
    return Pair(x, select(add(y, x), sub(y, x), backward));
}
