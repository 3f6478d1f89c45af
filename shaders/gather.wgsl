// Plane r becomes the sum of the source's planes u with r bits, for u = `fixed` plus a subset of `varied`.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    fixed: u32,
    varied: u32,
    // Whether an earlier dispatch has begun the sum.
    adds: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn visit(p: Point) {
    var sum = Product();
    var subset = 0u;
    loop {
        let plane = args.fixed | subset;
        if (countOneBits(plane) == p.plane) {
            sum = accumulate(sum, source[at_plane(args.source, p, plane)], narrow(header.one));
        }
        subset = (subset - args.varied) & args.varied;
        if (subset == 0u) {
            break;
        }
    }
    let place = at(args.dest, p);
    var value = reduce(sum);
    if (args.adds != 0u) {
        value = add(value, dest[place]);
    }
    dest[place] = value;
}
