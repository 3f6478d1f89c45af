// The product of two polynomials modulo x^planes + 1, with a thread for each coefficient.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    other: View,
    // The square of the unit, which makes up for the two reductions.
    factor: vec4<u32>,
    planes: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;
@group(0) @binding(4) var<storage, read> other: array<Entry>;

fn visit(p: Point) {
    var sum = Product();
    for (var j = 0u; j < args.planes; j++) {
        let wraps = j > p.plane;
        let partner = other[at_plane(args.other, p, p.plane - j + select(0u, args.planes, wraps))];
        sum = accumulate(sum, source[at_plane(args.source, p, j)], negate_if(wraps, partner));
    }
    dest[at(args.dest, p)] = mul(reduce(sum), narrow(args.factor));
}
