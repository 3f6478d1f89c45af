// The stages of a pass: up to four at a time in registers, with a new deal through workgroup memory between.
//
// Registers are named by constants in straight-line code. A compiler that left a loop over them rolled
// would have to move them to memory.

var<workgroup> exchange: array<u32, TILE>;

var<private> held: array<Entry, 16>;
var<private> thread: u32;
var<private> corner: vec2<u32>;
var<private> twiddle: Entry;

fn begin(id: vec3<u32>, local_index: u32) {
    thread = local_index;
    corner = corner_of(group_number(id));
}

fn place_of(index: u32) -> Place {
    return locate(corner, thread_part(OUTER_DEAL, thread) | register_part(OUTER_DEAL, index));
}

fn load() {
    load_four(0u); load_four(4u); load_four(8u); load_four(12u);
}

// Only the product pass calls this, so no other binds a source.
fn load_source() {
    load_source_four(0u); load_source_four(4u); load_source_four(8u); load_source_four(12u);
}

fn store() {
    store_four(0u); store_four(4u); store_four(8u); store_four(12u);
}

// Puts the low word of a register in workgroup memory, or takes its new high word from there.
fn trade(deal: Deal, base: u32, index: u32, takes: bool) {
    let place = base ^ slot(register_part(deal, index));
    if (takes) {
        held[index] = shift_in(held[index], exchange[place]);
    } else {
        exchange[place] = widen(held[index]).x;
    }
}

fn trade_four(deal: Deal, base: u32, first: u32, takes: bool) {
    trade(deal, base, first, takes); trade(deal, base, first + 1u, takes);
    trade(deal, base, first + 2u, takes); trade(deal, base, first + 3u, takes);
}

fn trade_all(deal: Deal, takes: bool) {
    let base = slot(thread_part(deal, thread));
    trade_four(deal, base, 0u, takes); trade_four(deal, base, 4u, takes);
    trade_four(deal, base, 8u, takes); trade_four(deal, base, 12u, takes);
}

// Wide entries go a word at a time. The first write needs no barrier: it is to the slots that this same
// thread read last.
fn redeal(old: Deal, next: Deal) {
    for (var word = 0u; word < WIDTH; word++) {
        if (word > 0u) {
            workgroupBarrier();
        }
        trade_all(old, false);
        workgroupBarrier();
        trade_all(next, true);
    }
}

// Pair n of the stage on bit k of the register's index, which is `bit` of the entry's number.
fn pair(deal: Deal, k: u32, bit: u32, n: u32, backward: bool) {
    let x = spread(n, k, 1u);
    let y = x | (1u << k);
    // Pairs that differ only below the stage's bit share a twiddle.
    if (TWIDDLED && (n & ((1u << k) - 1u)) == 0u) {
        let entry = thread_part(deal, thread) | register_part(deal, x);
        twiddle = twiddle_for(corner.x + (entry >> args.column_bits), bit - args.column_bits, backward);
    }
    let result = butterfly(held[x], held[y], twiddle, backward);
    held[x] = result.x;
    held[y] = result.y;
}

// Forward stages go from the highest bit down, and backward ones from the lowest up.
fn stage(deal: Deal, stages: u32, turn: u32, backward: bool) {
    let k = select(3u - turn, turn, backward);
    let bit = select(deal.x, deal.y, k >= 2u) + (k & 1u);
    if (((stages >> bit) & 1u) != 0u) {
        begin_stage(bit - args.column_bits, backward);
        pair(deal, k, bit, 0u, backward); pair(deal, k, bit, 1u, backward);
        pair(deal, k, bit, 2u, backward); pair(deal, k, bit, 3u, backward);
        pair(deal, k, bit, 4u, backward); pair(deal, k, bit, 5u, backward);
        pair(deal, k, bit, 6u, backward); pair(deal, k, bit, 7u, backward);
    }
}

// Starts and ends in the outer deal. From the top, the four rounds take 2, 4, up to 4, and 2 bits.
fn run_stages(backward: bool) {
    var deal = OUTER_DEAL;
    var left = args.stages;
    for (var turn = 0u; turn < 4u; turn++) {
        let level = select(turn, 3u - turn, backward);
        let inner = level == 1u || level == 2u;
        let wanted = select(OUTER_DEAL, select(LOW_DEAL, HIGH_DEAL, level == 1u), inner);
        let bits = select(0u, 3u << wanted.x, level != 0u) | select(0u, 3u << wanted.y, level != 3u);
        let stages = left & bits;
        left ^= stages;
        if (any(wanted != deal) && (stages != 0u || !inner)) {
            redeal(deal, wanted);
            deal = wanted;
        }
        stage(deal, stages, 0u, backward); stage(deal, stages, 1u, backward);
        stage(deal, stages, 2u, backward); stage(deal, stages, 3u, backward);
    }
}
