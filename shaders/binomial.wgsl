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
    var value = source[at(args.source, p)];
    let word = counts[2u * at_plane(args.counts, p, 0u) + (args.bit >> 5u)];
    if (((word >> (args.bit & 31u)) & 1u) != 0u) {
        // x has order 2 * planes.
        let power = p.plane - args.shift + select(0u, 2u * args.planes, p.plane < args.shift);
        let negative = power >= args.planes;
        let plane = power - select(0u, args.planes, negative);
        value = add(value, negate_if(negative, source[at_plane(args.source, p, plane)]));
    }
    dest[at(args.dest, p)] = value;
}
