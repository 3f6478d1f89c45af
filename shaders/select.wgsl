// The entries of the greatest magnitude in each line, as records: the high and the low part of the index, and the value.
//
// A workgroup holds as many lines as fit its slots, and runs a bitonic sort on each, best first. Once sorted runs are as long
// as the list that is wanted, each merge keeps only the better half of two runs, so a short list costs little.

struct Args {
    dest: View,
    source: View,
    outer: Divisor,
    lines: u32,
    len: u32,
    count: u32,
    // log2 of the slots that a line takes, and of the longest run that is kept.
    line_bits: u32,
    kept_bits: u32,
    is_signed: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

const SLOTS = 1u << SLOT_BITS;

// A slot past the end of its line has no magnitude and a high index, so it loses to every entry.
var<workgroup> magnitudes: array<Entry, SLOTS>;
var<workgroup> indices: array<u32, SLOTS>;

fn start_of(view: View, line: u32) -> u32 {
    let row = divide(line, args.outer);
    return view.offset + row.quotient * view.row + row.remainder * view.outer;
}

fn low_bits(number: u32, bits: u32) -> u32 {
    return number & ((1u << bits) - 1u);
}

// Leaves the better of two slots in the first.
fn order_slots(first: u32, second: u32) {
    let x = magnitudes[first];
    let y = magnitudes[second];
    let i = indices[first];
    let j = indices[second];
    if (less(x, y) || (all(x == y) && j < i)) {
        magnitudes[first] = y;
        magnitudes[second] = x;
        indices[first] = j;
        indices[second] = i;
    }
}

// Makes one sorted run at the start of each 2^bits slots, from the runs at the start of its two halves.
fn merge_halves(thread: u32, bits: u32) {
    let blocks = SLOTS >> bits;
    let run_bits = min(bits - 1u, args.kept_bits);
    for (var pair = thread; pair < (blocks << run_bits); pair += THREADS) {
        let start = (pair >> run_bits) << bits;
        let place = low_bits(pair, run_bits);
        order_slots(start + place, start + (1u << (bits - 1u)) + (1u << run_bits) - 1u - place);
    }
    workgroupBarrier();

    let pair_bits = max(min(bits, args.kept_bits), 1u) - 1u;
    for (var left = run_bits; left > 0u; left--) {
        for (var pair = thread; pair < (blocks << pair_bits); pair += THREADS) {
            let first = ((pair >> pair_bits) << bits) + spread(low_bits(pair, pair_bits), left - 1u, 1u);
            order_slots(first, first + (1u << (left - 1u)));
        }
        workgroupBarrier();
    }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    if (group_number(id) < header.end_group) {
        let first_line = group_number(id) << (SLOT_BITS - args.line_bits);
        for (var slot = thread; slot < SLOTS; slot += THREADS) {
            let line = first_line + (slot >> args.line_bits);
            let index = low_bits(slot, args.line_bits);
            var found = Entry();
            if (line < args.lines && index < args.len) {
                found = magnitude(source[start_of(args.source, line) + index]);
            }
            magnitudes[slot] = found;
            indices[slot] = index;
        }
        workgroupBarrier();

        for (var bits = 1u; bits <= args.line_bits; bits++) {
            merge_halves(thread, bits);
        }

        for (var slot = thread; slot < SLOTS; slot += THREADS) {
            let line = first_line + (slot >> args.line_bits);
            let place = low_bits(slot, args.line_bits);
            if (line < args.lines && place < args.count) {
                let record = start_of(args.dest, line) + 3u * place;
                dest[record] = of_count(0u);
                dest[record + 1u] = of_count(indices[slot]);
                dest[record + 2u] = source[start_of(args.source, line) + indices[slot]];
            }
        }
    }
}
