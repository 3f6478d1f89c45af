// A matrix along `mid`, into another buffer. The source may be any words.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    // Where the matrix starts in the table.
    first: u32,
    len: u32,
    factor: vec4<u32>,
    scales: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;
@group(0) @binding(4) var<storage, read> table: array<Entry>;

fn visit(p: Point) {
    let row = args.first + p.mid * args.len;
    var sum = Product();
    for (var j = 0u; j < args.len; j++) {
        sum = accumulate(sum, source[at_mid(args.source, p, j)], table[row + j]);
    }
    dest[at(args.dest, p)] = scaled(reduce(sum));
}
