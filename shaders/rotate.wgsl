// A DFT along `mid` by an adjoined root. The planes are the coefficients of a polynomial in x, so a product
// with a power of x only moves planes.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    // The order of x: `planes`, or twice that when x^planes = -1.
    order: Divisor,
    root: u32,
    planes: u32,
    len: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn visit(p: Point) {
    let turn = divide(args.root * p.mid, args.order).remainder;
    // The power of x that term j turns into x^plane: plane - j * turn, modulo the order.
    var power = p.plane;
    var sum = Entry();
    for (var j = 0u; j < args.len; j++) {
        let negative = power >= args.planes;
        let plane = power - select(0u, args.planes, negative);
        sum = add(sum, negate_if(negative, source[at_with(args.source, p, plane, j)]));
        power = power - turn + select(0u, args.order.value, power < turn);
    }
    dest[at(args.dest, p)] = sum;
}
