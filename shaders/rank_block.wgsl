// The middle of a long ranked product: the lowest bits of both factors, their product, and the lowest bits back.
// A workgroup takes one block of sets that share their upper bits. Both arrays are [plane][row][set], and a plane is
// a rank less the size of the set's low bits.

struct Args {
    // The entries in a plane of each array, and the bits of a point that find it in the source.
    points: u32,
    source_points: u32,
    source_mask: u32,
    // The bits of a block's number that are the upper bits of its sets.
    upper_mask: u32,
    set_bits: u32,
    extra: u32,
    planes: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

// Threads go through the planes in step, so that their loads are neighbours. The planes past the last are zeros, and
// wrap around to fill the ranks below the set's size.
fn load(tile: Tile, share: Share, point: u32) {
    for (var plane = share.turn; plane < factor_ranks(tile); plane += share.threads) {
        var first = Entry();
        var second = Entry();
        if (plane <= tile.extra) {
            first = dest[plane * args.points + point];
            second = source[plane * args.source_points + (point & args.source_mask)];
        }
        let unwrapped = plane + size_of(tile, share.point);
        let rank = min(unwrapped, unwrapped - factor_ranks(tile));
        cells[slot_of(tile, FIRST, rank, share.point)] = first;
        cells[slot_of(tile, SECOND, rank, share.point)] = second;
    }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    thread = local_index;
    let block = group_number(id);
    if (block < header.end_group) {
        let upper = countOneBits(block & args.upper_mask);
        let tile = Tile(args.set_bits, args.set_bits, upper + args.extra, args.planes - upper);
        let share = share_of(tile);
        let point = (block << args.set_bits) | share.point;
        load(tile, share, point);
        convolve(tile);
        for (var plane = share.turn; plane < tile.planes; plane += share.threads) {
            dest[(upper + plane) * args.points + point] = product_at(tile, plane, share.point);
        }
    }
}
