// Subset convolution as the sum of all its products. src/plan/gpu/direct.rs says how the work is shared out.
//
// A workgroup makes one part of the sum for one block of the result. For each pair of blocks in that part it brings both
// to workgroup memory, and each thread multiplies a tile of each into its registers. At the end the threads' sums are joined.

struct Args {
    // The blocks of one row in this dispatch: those with `size` of the `top_bits`.
    sets: Divisor,
    // Its planes are the parts.
    dest: View,
    first: View,
    second: View,
    rows: u32,
    top_bits: u32,
    size: u32,
    block_bits: u32,
    column_bits: u32,
    part_bits: u32,
    // Whether the pair with block 0 of the first factor is left out.
    skips_empty: u32,
    // Whether `dest` has only this dispatch's blocks, one after another.
    is_compact: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;
@group(0) @binding(5) var<storage, read> origin: array<Entry>;

// The cells of one column: a tile of each factor, and a spare one that puts different columns in different banks.
const PITCH = 2u * TILE + 1u;
// The threads' sums don't fit the cells all at once, so they are joined a quarter at a time.
const QUARTER_BITS = TILE_BITS - 2u;

var<workgroup> cells: array<Term, COLUMNS * PITCH>;

var<private> thread: u32;
var<private> first_row: u32;

// Where one of the workgroup's entries lies, apart from its block. A row shorter than a tile leaves a gap.
struct Spot {
    row: u32,
    within: u32,
    inside: bool,
}

fn spot_of(entry: u32) -> Spot {
    let row = first_row + (entry >> (TILE_BITS + args.column_bits));
    let within = entry & ((TILE << args.column_bits) - 1u);
    return Spot(row, within, row < args.rows && (within >> args.block_bits) == 0u);
}

fn index_in(view: View, spot: Spot) -> u32 {
    return view.offset + spot.row * view.row + spot.within;
}

// What a thread loads for one of the workgroup's entries. Not every compiler would take this work out of the loop.
struct Feed {
    first: u32,
    second: u32,
    cell: u32,
    inside: bool,
}

fn feed_of(entry: u32) -> Feed {
    let spot = spot_of(entry);
    let cell = (entry >> TILE_BITS) * PITCH + (entry & (TILE - 1u));
    return Feed(index_in(args.first, spot), index_in(args.second, spot), cell, spot.inside);
}

fn bring(feed: Feed, starts: Split) {
    var first = zero();
    var second = zero();
    if (feed.inside) {
        first = source[feed.first + starts.first];
        second = origin[feed.second + starts.second];
    }
    cells[feed.cell] = term_of(first);
    cells[feed.cell + TILE] = term_of(second);
}

fn hold_one(split: Split, index: u32) {
    firsts[index] = cells[split.first * PITCH + index];
    seconds[index] = cells[split.second * PITCH + TILE + index];
}

fn hold_four(split: Split, first: u32) {
    hold_one(split, first); hold_one(split, first + 1u); hold_one(split, first + 2u); hold_one(split, first + 3u);
}

// `starts` are the first entries of the two blocks, within their rows.
fn multiply_blocks(feeds: array<Feed, 2>, split: Split, starts: Split) {
    bring(feeds[0], starts);
    if (TILE == 16u) {
        bring(feeds[1], starts);
    }
    workgroupBarrier();
    hold_four(split, 0u); hold_four(split, 4u);
    if (TILE == 16u) {
        hold_four(split, 8u); hold_four(split, 12u);
    }
    multiply_tiles();
    workgroupBarrier();
}

// Joins and stores a quarter of each tile. One thread takes each of those entries.
fn store_quarter(quarter: u32, start: u32) {
    let first = quarter << QUARTER_BITS;
    cells[thread] = sums[first];
    cells[THREADS + thread] = sums[first + 1u];
    if (TILE == 16u) {
        cells[2u * THREADS + thread] = sums[first + 2u];
        cells[3u * THREADS + thread] = sums[first + 3u];
    }
    workgroupBarrier();
    let column = thread >> QUARTER_BITS;
    let index = thread & ((1u << QUARTER_BITS) - 1u);
    let spot = spot_of(column * TILE + first + index);
    if (column < COLUMNS && spot.inside) {
        let own = index * THREADS + first_thread_of(column);
        var sum = cells[own];
        for (var other = 1u; other < threads_of(column); other++) {
            sum = add_terms(cells[own + other], sum);
        }
        dest[index_in(args.dest, spot) + start] = entry_of(sum);
    }
    workgroupBarrier();
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    thread = local_index;
    if (group_number(id) < header.end_group) {
        let part = group_number(id) & ((1u << args.part_bits) - 1u);
        let place = divide(group_number(id) >> args.part_bits, args.sets);
        let block = set_at(place.remainder, args.top_bits, args.size, args.sets.value);
        first_row = place.quotient * (COLUMNS >> args.column_bits);

        let none = term_of(zero());
        sums = array(none, none, none, none, none, none, none, none, none, none, none, none, none, none, none, none);
        let split = split_of(thread);
        let feeds = array(feed_of(thread), feed_of(THREADS + thread));
        // The part decides which factor gets each of the block's highest elements, and the loop tries the rest both ways.
        let pairs = 1u << (args.size - args.part_bits);
        let whole = block << args.block_bits;
        let varied = subset_at(pairs - 1u, whole);
        let fixed = subset_at(part * pairs, whole);
        let skipped = u32(args.skips_empty != 0u && part == 0u);
        var subset = subset_at(skipped, whole);
        for (var pair = skipped; pair < pairs; pair++) {
            multiply_blocks(feeds, split, Split(fixed | subset, whole ^ (fixed | subset)));
            subset = next_subset(subset, varied);
        }

        let start = part * args.dest.plane + (select(block, place.remainder, args.is_compact != 0u) << args.block_bits);
        store_quarter(0u, start); store_quarter(1u, start); store_quarter(2u, start); store_quarter(3u, start);
    }
}
