// What the butterflies share. Each defines `TWIDDLED`, and `butterfly` on a pair whose y has the stage's bit.

@group(0) @binding(4) var<storage, read_write> twiddles: array<Entry>;

struct Pair {
    x: Entry,
    y: Entry,
}

// The twiddle of the stage on one bit of the number of a row, where a row is the entries below all its stages.
fn twiddle_for(row: u32, bit: u32, backward: bool) -> Entry {
    if (TWIDDLED) {
        return twiddles[select(0u, args.backward_twiddles, backward) + ((row & args.row_mask) >> (bit + 1u))];
    }
    return Entry();
}
