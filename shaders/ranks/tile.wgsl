// A ranked product in workgroup memory: zeta over the low bits, the product at each point, and Moebius back.
//
// A tile has 2^point_bits points, from 16 to THREADS. Its memory is [rank][point]: first the second factor's ranks,
// and then the first's, which the product's replace.

struct Tile {
    point_bits: u32,
    // The low bits of a point that are its set. Any others choose a row.
    set_bits: u32,
    // A factor's ranks at a set are the set's size plus 0 to `extra`.
    extra: u32,
    // The product is wanted at the ranks that are the set's size plus `extra`, plus 0 to planes - 1.
    planes: u32,
}

const SECOND = 0u;
const FIRST = 1u;

var<workgroup> cells: array<Entry, CELLS>;

var<private> thread: u32;
var<private> held: array<Entry, 16>;

// Folding bits 5 to 8 into the bank number sends 32 consecutive threads to 32 banks, whichever four bits a round
// takes. It is linear over XOR, so the register's part stays a scalar.
fn slot(cell: u32) -> u32 {
    let high = (cell >> 5u) & 15u;
    return cell ^ high ^ (high << 1u);
}

fn factor_ranks(tile: Tile) -> u32 {
    return tile.set_bits + tile.extra + 1u;
}

fn product_ranks(tile: Tile) -> u32 {
    return tile.set_bits + tile.extra + tile.planes;
}

fn slot_of(tile: Tile, factor: u32, rank: u32, point: u32) -> u32 {
    return slot(((factor * factor_ranks(tile) + rank) << tile.point_bits) | point);
}

fn size_of(tile: Tile, point: u32) -> u32 {
    return countOneBits(point & ((1u << tile.set_bits) - 1u));
}

// Where there are more threads than points, those of one point take its ranks in turn.
struct Share {
    point: u32,
    turn: u32,
    threads: u32,
}

fn share_of(tile: Tile) -> Share {
    return Share(thread & ((1u << tile.point_bits) - 1u), thread >> tile.point_bits, THREADS >> tile.point_bits);
}

fn clear(tile: Tile, factor: u32, point: u32) {
    for (var rank = 0u; rank < factor_ranks(tile); rank++) {
        cells[slot_of(tile, factor, rank, point)] = Entry();
    }
}

// At a set whose factors have degree d, no rank of the product below d is ever picked, and those above d take cells
// that no thread reads. Only rank d has to wait for a barrier.
fn multiply(tile: Tile) {
    let share = share_of(tile);
    let degree = tile.extra + size_of(tile, share.point);
    // 32 neighbours go through the same ranks in step, which keeps each to a bank of its own.
    let least = tile.extra + size_of(tile, share.point & ~31u);
    let most = tile.extra + size_of(tile, share.point | 31u);
    var lowest = Entry();
    for (var rank = least + share.turn; rank < product_ranks(tile); rank += share.threads) {
        var sum = Product();
        for (var j = rank - min(rank, most); j <= min(rank, most); j++) {
            if (rank >= degree && max(j, rank - j) <= degree) {
                let first = cells[slot_of(tile, FIRST, j, share.point)];
                sum = accumulate(sum, first, cells[slot_of(tile, SECOND, rank - j, share.point)]);
            }
        }
        let value = reduce(sum);
        if (rank > degree) {
            cells[slot_of(tile, FIRST, rank, share.point)] = value;
        } else if (rank == degree) {
            lowest = value;
        }
    }
    workgroupBarrier();
    if (((degree - least) & (share.threads - 1u)) == share.turn) {
        cells[slot_of(tile, FIRST, degree, share.point)] = lowest;
    }
    workgroupBarrier();
}

// Both factors have been written at all of their ranks, reduced. Afterwards any thread may read the product.
fn convolve(tile: Tile) {
    workgroupBarrier();
    let ranks = factor_ranks(tile);
    zeta(tile, 0u, 2u * ranks, false);
    multiply(tile);
    zeta(tile, ranks + tile.extra, ranks + product_ranks(tile), true);
}

fn product_at(tile: Tile, plane: u32, point: u32) -> Entry {
    return cells[slot_of(tile, FIRST, tile.extra + plane + size_of(tile, point), point)];
}
