// Sets as bitmasks. `SetsOfSize` in src/plan/sets.rs is the host's form of `set_at`.

// The quotient by a number that divides it. An odd divisor has an inverse modulo 2^32, which Newton's steps find.
fn exact_quotient(dividend: u32, divisor: u32) -> u32 {
    let twos = countTrailingZeros(divisor);
    let odd = divisor >> twos;
    var inverse = (3u * odd) ^ 2u;
    inverse *= 2u - odd * inverse;
    inverse *= 2u - odd * inverse;
    inverse *= 2u - odd * inverse;
    return (dividend >> twos) * inverse;
}

// The set at a place among the `count` sets that have `size` of the lowest `bits` elements, in rising order.
fn set_at(wanted_place: u32, bits: u32, size: u32, count: u32) -> u32 {
    var members = 0u;
    var place = wanted_place;
    var candidates = count;
    for (var left = bits; left > 0u; left--) {
        // Those that lack the highest element that is left come first.
        let without = exact_quotient(candidates * (left + countOneBits(members) - size), left);
        if (place < without) {
            candidates = without;
        } else {
            members |= 1u << (left - 1u);
            place -= without;
            candidates -= without;
        }
    }
    return members;
}

// The subset that has the k-th element of a set if bit k of `choice` is set.
fn subset_at(choice: u32, members: u32) -> u32 {
    var subset = 0u;
    var rest = members;
    for (var chosen = choice; chosen != 0u; chosen >>= 1u) {
        let lowest = rest & (0u - rest);
        subset |= select(0u, lowest, (chosen & 1u) != 0u);
        rest ^= lowest;
    }
    return subset;
}

// The next subset of a set in rising order. After the whole set comes the empty one.
fn next_subset(subset: u32, members: u32) -> u32 {
    return (subset - members) & members;
}
