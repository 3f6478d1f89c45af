// Stores, adds or multiplies by factor * source. This is also how entries pass from one ring to another.
// A file in source/ defines `source_words`.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    factor: vec4<u32>,
    // factor * 2^32, for the high word of a two-word source in a one-word ring.
    high_factor: vec4<u32>,
    source_width: u32,
    mode: u32,
}

const ADD = 1u;
const MULTIPLY = 2u;

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn visit(p: Point) {
    let words = source_words(at(args.source, p));
    var product = accumulate(Product(zero(), Entry()), narrow(words), narrow(args.factor));
    if (WIDTH == 1u && args.source_width == 2u) {
        product = accumulate(product, Entry(words.y), narrow(args.high_factor));
    }
    var value = reduce(product);

    let place = at(args.dest, p);
    if (args.mode == ADD) {
        value = add(value, dest[place]);
    } else if (args.mode == MULTIPLY) {
        value = mul(value, dest[place]);
    }
    dest[place] = value;
}
