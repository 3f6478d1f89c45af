// Merges sorted lists of records, which select.wgsl describes. Each thread has one record. It counts the records that
// come before its own, by a binary search in each other list, and stores its own at that place if the target reaches so far.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    list_len: Divisor,
    records: u32,
    count: u32,
    // The two parts of the distance from one list's first index to the next one's.
    span_high: u32,
    span_low: u32,
    is_signed: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

const VALUE = 2u;

fn field(p: Point, record: u32, number: u32) -> Entry {
    return source[at_mid(args.source, p, 3u * record + number)];
}

// How many records of the list that starts at `first` beat this magnitude. Every search takes the same number of steps.
fn ahead_in(p: Point, first: u32, own: Entry, wins_ties: bool) -> u32 {
    let len = min(args.list_len.value, args.records - first);
    var ahead = 0u;
    for (var step = 1u << firstLeadingBit(args.list_len.value); step > 0u; step >>= 1u) {
        let other = magnitude(field(p, first + min(ahead + step, len) - 1u, VALUE));
        if (ahead + step <= len && (less(own, other) || (wins_ties && all(own == other)))) {
            ahead += step;
        }
    }
    return ahead;
}

fn visit(p: Point) {
    let list = divide(p.mid, args.list_len);
    let value = field(p, p.mid, VALUE);
    let own_first = p.mid - list.remainder;
    var place = list.remainder;
    for (var first = 0u; first < args.records; first += args.list_len.value) {
        if (first != own_first) {
            place += ahead_in(p, first, magnitude(value), first < own_first);
        }
    }
    if (place < args.count) {
        let low = count_of(field(p, p.mid, 1u)) + list.quotient * args.span_low;
        let high = count_of(field(p, p.mid, 0u)) + list.quotient * args.span_high + (low >> INDEX_BITS);
        dest[at_mid(args.dest, p, 3u * place)] = of_count(high);
        dest[at_mid(args.dest, p, 3u * place + 1u)] = of_count(low & ((1u << INDEX_BITS) - 1u));
        dest[at_mid(args.dest, p, 3u * place + VALUE)] = value;
    }
}
