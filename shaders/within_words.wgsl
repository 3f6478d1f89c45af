// The lowest stages of `or` or `and` on packed bits, whose pairs lie within one word.

struct Args {
    grid: Grid,
    dest: View,
    stages: u32,
    reversed: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

// `lower` has the first bit of each pair, whose second is 2^number places above it.
fn stage(word: u32, number: u32, lower: u32) -> u32 {
    let distance = 1u << number;
    let addend = select((word & lower) << distance, (word >> distance) & lower, args.reversed != 0u);
    return select(word, word ^ addend, number < args.stages);
}

fn visit(p: Point) {
    let place = at(args.dest, p);
    var word = dest[place];
    word = stage(word, 0u, 0x55555555u);
    word = stage(word, 1u, 0x33333333u);
    word = stage(word, 2u, 0x0f0f0f0fu);
    word = stage(word, 3u, 0x00ff00ffu);
    word = stage(word, 4u, 0x0000ffffu);
    dest[place] = word;
}
