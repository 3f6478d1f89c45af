// Unpacks each bit b of the source as the entry (-1)^b. The grid is the target, as one line.

struct Args {
    grid: Grid,
    dest: View,
    first_word: u32,
    plus: vec4<u32>,
    minus: vec4<u32>,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<u32>;

fn visit(p: Point) {
    let word = source[args.first_word + (p.inner >> 5u)];
    let is_set = ((word >> (p.inner & 31u)) & 1u) != 0u;
    dest[at(args.dest, p)] = narrow(select(args.plus, args.minus, is_set));
}
