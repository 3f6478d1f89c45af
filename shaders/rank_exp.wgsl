// exp of short rows: all of their levels in one dispatch. Each thread keeps one entry, which is A's until its level
// comes, and the answer's from then on.

struct Args {
    dest: View,
    source: View,
    // The square of the unit, which makes up for the product.
    encoder: vec4<u32>,
    // The residue of 1.
    identity: vec4<u32>,
    rows: u32,
    row_bits: u32,
    // A workgroup takes two entries for each point.
    point_bits: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    thread = local_index;
    if (group_number(id) < header.end_group) {
        let span = 2u << args.point_bits;
        let row = (group_number(id) * span + thread) >> args.row_bits;
        let elements = thread & ((1u << args.row_bits) - 1u);
        let inside = thread < span && row < args.rows;
        var value = Entry();
        if (inside) {
            value = source[args.source.offset + row * args.source.row + elements];
        }
        value = select(value, narrow(args.identity), elements == 0u);
        for (var level = 0u; level < args.row_bits; level++) {
            // The new half is A's half times the answer so far. Entries of later levels go along, and are not picked.
            let tile = Tile(args.point_bits, level, 0u, 1u);
            let factor = (thread >> level) & 1u;
            let point = ((thread >> (level + 1u)) << level) | (thread & ((1u << level) - 1u));
            if (thread < span) {
                clear(tile, factor, point);
                let reduced = mul(value, narrow(select(header.one, args.encoder, factor == FIRST)));
                cells[slot_of(tile, factor, size_of(tile, point), point)] = reduced;
            }
            convolve(tile);
            if (inside && (elements >> level) == 1u) {
                value = product_at(tile, 0u, point);
            }
            workgroupBarrier();
        }
        if (inside) {
            dest[args.dest.offset + row * args.dest.row + elements] = value;
        }
    }
}
