// Adds up the parts that direct.wgsl leaves, and puts each block in its place. `outer` counts the blocks of a row.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    parts: u32,
    top_bits: u32,
    size: u32,
    adds: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn visit(p: Point) {
    var sum = source[at(args.source, p)];
    for (var part = 1u; part < args.parts; part++) {
        sum = add(sum, source[at_plane(args.source, p, part)]);
    }
    let block = set_at(p.outer, args.top_bits, args.size, args.grid.outer.value);
    let place = at(args.dest, Point(0u, p.row, block, p.mid, 0u));
    if (args.adds != 0u) {
        sum = add(sum, dest[place]);
    }
    dest[place] = sum;
}
