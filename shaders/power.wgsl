// factor * x^exponent, in place, by squaring. x may be any words.

struct Args {
    grid: Grid,
    dest: View,
    // The square of the unit. Values times the unit stay in that form under `mul`.
    encoder: vec4<u32>,
    // A plain residue, which stays plain when multiplied by a value in that form.
    factor: vec4<u32>,
    exponent: vec4<u32>,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn visit(p: Point) {
    let place = at(args.dest, p);
    var square = mul(dest[place], narrow(args.encoder));
    var result = narrow(args.factor);
    var bits = args.exponent.xy;
    while ((bits.x | bits.y) != 0u) {
        if ((bits.x & 1u) != 0u) {
            result = mul(result, square);
        }
        square = mul(square, square);
        bits = vec2((bits.x >> 1u) | (bits.y << 31u), bits.y >> 1u);
    }
    dest[place] = result;
}
