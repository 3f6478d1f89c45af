// dest[mid] = source[order[mid]].

struct Args {
    grid: Grid,
    dest: View,
    source: View,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;
@group(0) @binding(4) var<storage, read> order: array<u32>;

fn visit(p: Point) {
    dest[at(args.dest, p)] = source[at_mid(args.source, p, order[p.mid])];
}
