// Multiplies a polynomial by 1 + x^shift modulo x^planes + 1, where one bit of its count is set.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    counts: View,
    planes: u32,
    shift: u32,
    bit: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;
@group(0) @binding(4) var<storage, read> counts: array<u32>;

fn visit(p: Point) {
    // x has order 2 * planes.
    let power = p.plane - args.shift + select(0u, 2u * args.planes, p.plane < args.shift);
    let negative = power >= args.planes;
    let shifted = source[at_plane(args.source, p, power - select(0u, args.planes, negative))];

    // Neighbours share their lines, so a branch around the load above would save nothing.
    let word = counts[2u * at_plane(args.counts, p, 0u) + (args.bit >> 5u)];
    let has_bit = ((word >> (args.bit & 31u)) & 1u) != 0u;
    let term = select(Entry(), negate_if(negative, shifted), has_bit);
    dest[at(args.dest, p)] = add(source[at(args.source, p)], term);
}
