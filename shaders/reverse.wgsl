// Reverses the bits of an index, in place.
//
// The index is [high | middle | low], with `edge_bits` in each of high and low. A square is all the entries with one
// middle. It trades places with the square of the reversed middle, and both are transposed on the way in workgroup
// memory, so that loads and stores alike are runs. A tile's entries are numbered [square | high | low | column].

struct Args {
    outers: Divisor,
    tiles_across: Divisor,
    // The index's upper bits are the plane, and its lowest `mid_bits` are `mid`. A column is an `inner`.
    dest: View,
    mid_bits: u32,
    middle_bits: u32,
    edge_bits: u32,
    column_bits: u32,
    columns: u32,
    squares: u32,
}

const TILE_BITS = 10u;
const TILE = 1u << TILE_BITS;

@group(0) @binding(2) var<storage, read_write> dest: array<u32>;

var<workgroup> ours: array<u32, TILE>;
var<workgroup> theirs: array<u32, TILE>;

fn lowest(number: u32, bits: u32) -> u32 {
    return number & ((1u << bits) - 1u);
}

fn reversed(number: u32, bits: u32) -> u32 {
    // Two shifts, since one by 32 would be taken as one by 0.
    return (reverseBits(number) >> 1u) >> (31u - bits);
}

fn square_bits() -> u32 {
    return args.column_bits + 2u * args.edge_bits;
}

// The entry of the same square whose high and low are this one's low and high, reversed.
fn mirrored(entry: u32) -> u32 {
    let edges = lowest(entry >> args.column_bits, 2u * args.edge_bits);
    return entry ^ ((edges ^ reversed(edges, 2u * args.edge_bits)) << args.column_bits);
}

// The mirrors of 32 consecutive entries differ in the top bits of the square. Those go into the bank number.
fn slot(entry: u32) -> u32 {
    let first_folded = max(square_bits() + args.column_bits, 10u) - 5u;
    return entry ^ ((lowest(entry, square_bits()) >> first_folded) << args.column_bits);
}

// The same entry of two squares that trade places.
struct Partners {
    here: u32,
    there: u32,
    // Of two squares, the one with the lower middle does the work.
    works: bool,
}

fn offset_of(index: u32) -> u32 {
    return (index >> args.mid_bits) * args.dest.plane + lowest(index, args.mid_bits) * args.dest.mid;
}

fn partners_of(group: u32, entry: u32) -> Partners {
    let tile = divide(group, args.tiles_across);
    let square = (tile.quotient << (TILE_BITS - square_bits())) + (entry >> square_bits());
    let column = (tile.remainder << args.column_bits) + lowest(entry, args.column_bits);
    let line = divide(square >> args.middle_bits, args.outers);
    let start = args.dest.offset + line.quotient * args.dest.row + line.remainder * args.dest.outer + column;

    let low = lowest(entry >> args.column_bits, args.edge_bits);
    let high = lowest(entry >> (args.column_bits + args.edge_bits), args.edge_bits);
    let edges = (high << (args.middle_bits + args.edge_bits)) | low;
    let middle = lowest(square, args.middle_bits);
    let other = reversed(middle, args.middle_bits);
    return Partners(
        start + offset_of(edges | (middle << args.edge_bits)),
        start + offset_of(edges | (other << args.edge_bits)),
        (square < args.squares) & (column < args.columns) & (middle <= other),
    );
}

fn load(group: u32, entry: u32) {
    let partners = partners_of(group, entry);
    if (partners.works) {
        var word = dest[partners.here];
        ours[slot(entry)] = word;
        if (partners.there != partners.here) {
            word = dest[partners.there];
        }
        theirs[slot(entry)] = word;
    }
}

fn store(group: u32, entry: u32) {
    let partners = partners_of(group, entry);
    if (partners.works) {
        dest[partners.here] = theirs[slot(mirrored(entry))];
        if (partners.there != partners.here) {
            dest[partners.there] = ours[slot(mirrored(entry))];
        }
    }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let group = group_number(id);
    if (group < header.end_group) {
        for (var first = 0u; first < TILE; first += THREADS) {
            load(group, first + thread);
        }
        workgroupBarrier();
        for (var first = 0u; first < TILE; first += THREADS) {
            store(group, first + thread);
        }
    }
}
