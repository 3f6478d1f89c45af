// Whole subset convolutions of short rows, whose ranks never leave the workgroup.
//
// A workgroup takes as many rows as fill its tile, or one row of several tiles. For that it loops over the row's top
// bits: it gathers the subsets of each, multiplies in the tile, and scatters to the supersets in its registers.

struct Args {
    // A line is one row at one `outer`.
    outers: Divisor,
    dest: View,
    first: View,
    second: View,
    // The square of the unit, which makes up for the product.
    encoder: vec4<u32>,
    entries: u32,
    row_bits: u32,
    point_bits: u32,
}

alias Loaded = Entry;

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

var<private> sums: array<Entry, 8>;

// An entry of all the lines, in a view.
fn index_in(view: View, entry: u32) -> u32 {
    let line = divide(entry >> args.row_bits, args.outers);
    let elements = entry & ((1u << args.row_bits) - 1u);
    return view.offset + line.quotient * view.row + line.remainder * view.outer + elements;
}

fn load_reduced(factor: u32, entry: u32) -> Entry {
    var words = Entry();
    if (factor == FIRST) {
        words = source[index_in(args.first, entry)];
    } else {
        words = fetch(index_in(args.second, entry));
    }
    return mul(words, narrow(select(header.one, args.encoder, factor == FIRST)));
}

// Each point of each factor has one thread, which adds up its ranks.
fn gather(tile: Tile, start: u32, top: u32) {
    for (var column = thread; column < (2u << tile.point_bits); column += THREADS) {
        let factor = column >> tile.point_bits;
        let point = column & ((1u << tile.point_bits) - 1u);
        clear(tile, factor, point);
        var subset = top;
        var more = start + point < args.entries;
        while (more) {
            let place = slot_of(tile, factor, countOneBits(subset) + size_of(tile, point), point);
            cells[place] = add(cells[place], load_reduced(factor, start + (subset << tile.point_bits) + point));
            more = subset != 0u;
            subset = (subset - 1u) & top;
        }
    }
}

fn scatter(tile: Tile, top: u32, span: u32, index: u32) {
    let entry = index * THREADS + thread;
    let own_top = entry >> tile.point_bits;
    if (entry < span && (own_top & top) == top) {
        let more = countOneBits(own_top ^ top);
        let term = product_at(tile, more, entry & ((1u << tile.point_bits) - 1u));
        sums[index] = add(sums[index], negate_if((more & 1u) != 0u, term));
    }
}

fn store(start: u32, span: u32, index: u32) {
    let entry = index * THREADS + thread;
    if (entry < span && start + entry < args.entries) {
        dest[index_in(args.dest, start + entry)] = sums[index];
    }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    thread = local_index;
    if (group_number(id) < header.end_group) {
        let set_bits = min(args.row_bits, args.point_bits);
        let top_bits = args.row_bits - set_bits;
        let span = 1u << (args.point_bits + top_bits);
        let start = group_number(id) * span;
        sums = array<Entry, 8>();
        for (var top = 0u; top < (1u << top_bits); top++) {
            let tile = Tile(args.point_bits, set_bits, countOneBits(top), top_bits - countOneBits(top) + 1u);
            gather(tile, start, top);
            convolve(tile);
            scatter(tile, top, span, 0u); scatter(tile, top, span, 1u);
            scatter(tile, top, span, 2u); scatter(tile, top, span, 3u);
            scatter(tile, top, span, 4u); scatter(tile, top, span, 5u);
            scatter(tile, top, span, 6u); scatter(tile, top, span, 7u);
            workgroupBarrier();
        }
        store(start, span, 0u); store(start, span, 1u); store(start, span, 2u); store(start, span, 3u);
        store(start, span, 4u); store(start, span, 5u); store(start, span, 6u); store(start, span, 7u);
    }
}
