// Sums over subsets in a tile's memory, in rounds of up to four stages in registers.
//
// As in a pass, registers are named by constants in straight-line code.

fn trade(base: u32, bit: u32, index: u32, takes: bool) {
    let place = base ^ slot(index << bit);
    if (takes) {
        held[index] = cells[place];
    } else if (index != 0u) {
        // The empty set never changes.
        cells[place] = held[index];
    }
}

fn trade_four(base: u32, bit: u32, first: u32, takes: bool) {
    trade(base, bit, first, takes); trade(base, bit, first + 1u, takes);
    trade(base, bit, first + 2u, takes); trade(base, bit, first + 3u, takes);
}

fn trade_all(base: u32, bit: u32, takes: bool) {
    trade_four(base, bit, 0u, takes); trade_four(base, bit, 4u, takes);
    trade_four(base, bit, 8u, takes); trade_four(base, bit, 12u, takes);
}

fn pair(k: u32, n: u32, backward: bool) {
    let x = spread(n, k, 1u);
    let y = x | (1u << k);
    held[y] = butterfly(held[x], held[y], Entry(), backward).y;
}

fn stage(stages: u32, k: u32, backward: bool) {
    if (((stages >> k) & 1u) != 0u) {
        pair(k, 0u, backward); pair(k, 1u, backward); pair(k, 2u, backward); pair(k, 3u, backward);
        pair(k, 4u, backward); pair(k, 5u, backward); pair(k, 6u, backward); pair(k, 7u, backward);
    }
}

// The slot of the first of 16 cells that differ in the four bits from `bit` up.
fn base_of(sixteen: u32, bit: u32) -> u32 {
    return slot(spread(sixteen, bit, 4u));
}

// On the ranks from `first` to `end`, which are counted through both factors.
fn zeta(tile: Tile, first: u32, end: u32, backward: bool) {
    let sixteens = vec2(first, end) << vec2(tile.point_bits - 4u);
    for (var done = 0u; done < tile.set_bits; done += 4u) {
        let bit = min(done, tile.point_bits - 4u);
        let stages = ((1u << min(tile.set_bits - done, 4u)) - 1u) << (done - bit);
        for (var sixteen = sixteens.x + thread; sixteen < sixteens.y; sixteen += THREADS) {
            let base = base_of(sixteen, bit);
            trade_all(base, bit, true);
            stage(stages, 0u, backward); stage(stages, 1u, backward);
            stage(stages, 2u, backward); stage(stages, 3u, backward);
            trade_all(base, bit, false);
        }
        workgroupBarrier();
    }
}
