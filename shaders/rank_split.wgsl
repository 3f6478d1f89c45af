// Plane c of the set `mid` goes to rank c + popcount(mid), reduced. Its other ranks become 0.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    factor: vec4<u32>,
    ranks: u32,
    source_planes: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn visit(p: Point) {
    let size = countOneBits(p.mid);
    // All threads move through the ranks in step, so that their writes are neighbours.
    for (var rank = 0u; rank < args.ranks; rank++) {
        // Below the set's size this wraps, and fails the test.
        let plane = rank - size;
        var value = Entry();
        if (plane < args.source_planes) {
            value = mul(source[at_plane(args.source, p, plane)], narrow(args.factor));
        }
        dest[at_plane(args.dest, p, rank)] = value;
    }
}
