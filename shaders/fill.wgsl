// Sets every entry to one residue.

struct Args {
    grid: Grid,
    dest: View,
    value: vec4<u32>,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn visit(p: Point) {
    dest[at(args.dest, p)] = narrow(args.value);
}
