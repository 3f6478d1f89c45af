// Reads each set's answer from the rank of its size.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn visit(p: Point) {
    dest[at(args.dest, p)] = source[at_plane(args.source, p, p.plane + countOneBits(p.mid))];
}
