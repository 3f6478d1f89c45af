// Which thread multiplies which tiles. A workgroup holds 32 columns of each factor, and a column is one tile.
//
// The low `args.column_bits` of a column's number are elements of a set, and any others count short rows. A column of the
// result has a thread for each way to split its set, and those threads are neighbours. With five such bits that makes 243.

const COLUMNS = 32u;

struct Split {
    first: u32,
    second: u32,
}

// The threads for all the columns that differ only below this bit, if the bits above it hold no element.
fn threads_below(bit: u32) -> u32 {
    let elements = min(bit, args.column_bits);
    // Each byte is a power of 3, from 1 to 27.
    let ways = select((0x1b090301u >> (8u * (elements & 3u))) & 255u, 81u, elements == 4u);
    return ways << (bit - elements);
}

fn elements_of(column: u32) -> u32 {
    return column & ((1u << args.column_bits) - 1u);
}

fn threads_of(column: u32) -> u32 {
    return 1u << countOneBits(elements_of(column));
}

fn first_thread_of(column: u32) -> u32 {
    var before = 0u;
    for (var above = 5u; above > 0u; above--) {
        if (((column >> (above - 1u)) & 1u) != 0u) {
            before += threads_of((column >> above) << above) * threads_below(above - 1u);
        }
    }
    return before;
}

// The columns that a thread multiplies. A thread that is left over gets some too, and nothing reads its sums.
fn split_of(thread: u32) -> Split {
    var column = 0u;
    var place = thread;
    for (var above = 5u; above > 0u; above--) {
        let without = threads_of(column) * threads_below(above - 1u);
        if (place >= without) {
            column |= 1u << (above - 1u);
            place -= without;
        }
    }
    let taken = subset_at(place, elements_of(column));
    return Split(column ^ elements_of(column) ^ taken, column ^ taken);
}
