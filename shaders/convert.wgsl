// Takes the absolute value of each entry, or gives it a wider type. A file in order/ defines how.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    widens: u32,
    // These three describe the source.
    source_width: u32,
    is_signed: u32,
    is_float: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn converted(words: vec4<u32>) -> Entry {
    if (args.widens == 0u) {
        return magnitude(narrow(words));
    }
    if (args.is_float != 0u) {
        return of_f32(words.x);
    }
    let is_signed = args.is_signed != 0u;
    let extends_sign = is_signed && args.source_width == 1u && (words.x >> 31u) != 0u;
    return of_integer(vec2(words.x, select(words.y, 0xffffffffu, extends_sign)), is_signed);
}

fn visit(p: Point) {
    dest[at(args.dest, p)] = converted(source_words(at(args.source, p)));
}
