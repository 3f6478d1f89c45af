// Exact division with a quotient below 2^64: a shift, and a product with the odd part's inverse modulo 2^64.
// A file in source/ defines `source_words`.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    odd_inverse: vec4<u32>,
    twos: u32,
    dest_width: u32,
    is_signed: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<u32>;

fn visit(p: Point) {
    var value = source_words(at(args.source, p));
    if (args.is_signed != 0u && (value[WIDTH - 1u] >> 31u) != 0u) {
        value |= ~widen(~Entry());
    }
    let words = select(value.xyz, value.yzw, args.twos >= 32u);
    let shift = args.twos & 31u;
    // Two shifts to the left, since one by 32 would be taken as one by 0.
    let odd = (words.xy >> vec2(shift)) | ((words.yz << vec2(1u)) << vec2(31u - shift));
    let low = mul_wide(odd.x, args.odd_inverse.x);

    let first = at(args.dest, p) * args.dest_width;
    dest[first] = low.x;
    if (args.dest_width == 2u) {
        dest[first + 1u] = low.y + odd.x * args.odd_inverse.y + odd.y * args.odd_inverse.x;
    }
}
