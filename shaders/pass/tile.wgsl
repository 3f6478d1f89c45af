// Where the entries of a tile lie: in the array, in the registers of its threads, and in workgroup memory.
//
// The array is `rows` by `columns`, and the stages work on the low bits of the row. A tile is 2^TILE_BITS
// entries, numbered [further rows | a bit for each stage | `column_bits`]. Each thread holds 16 of them.

struct Args {
    tiles_across: Divisor,
    // From a file in ends/.
    ends: Ends,
    rows: u32,
    columns: u32,
    column_bits: u32,
    // The bits of an entry's number that have a stage.
    stages: u32,
    transforms_source: u32,
    reduces_source: u32,
    row_mask: u32,
    first_row: u32,
    backward_twiddles: u32,
    factor: vec4<u32>,
    scales: u32,
}

const TILE = 1u << TILE_BITS;
const TILE_THREADS = TILE >> 4u;

// Which four bits of an entry's number choose the register: x, x + 1, y and y + 1. The rest choose the thread.
alias Deal = vec2<u32>;

// The deal for loading and storing: a thread has four neighbours, and the next thread has the next four.
const OUTER_DEAL = Deal(0u, TILE_BITS - 2u);
const HIGH_DEAL = Deal(TILE_BITS - 6u, TILE_BITS - 4u);
const LOW_DEAL = Deal(2u, 4u);

fn thread_part(deal: Deal, thread: u32) -> u32 {
    return spread(spread(thread, deal.x, 2u), deal.y, 2u);
}

fn register_part(deal: Deal, index: u32) -> u32 {
    return ((index & 3u) << deal.x) | ((index >> 2u) << deal.y);
}

// An entry's place in workgroup memory. Folding bits 5 to 8 into the bank number sends any 32 consecutive
// threads to 32 banks in every deal. It is linear over XOR, so the register's part stays a scalar.
fn slot(entry: u32) -> u32 {
    return entry ^ ((entry >> 5u) & 3u) ^ ((entry >> 4u) & 28u);
}

// The first row and column of a workgroup's tile.
fn corner_of(group: u32) -> vec2<u32> {
    let tile = divide(group, args.tiles_across);
    return vec2(tile.quotient << (TILE_BITS - args.column_bits), tile.remainder << args.column_bits);
}

struct Place {
    index: u32,
    inside: bool,
}

// An entry past the edge gets index 0. It only ever pairs with others past the edge.
fn locate(corner: vec2<u32>, entry: u32) -> Place {
    let row = corner.x + (entry >> args.column_bits);
    let column = corner.y + (entry & ((1u << args.column_bits) - 1u));
    let inside = (row < args.rows) & (column < args.columns);
    return Place(select(0u, row * args.columns + column, inside), inside);
}
