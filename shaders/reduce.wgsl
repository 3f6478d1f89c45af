// Joins the entries of each line along `mid` into one, as `Reduction` in src/plan/program.rs says.
// Neighbouring threads take neighbouring columns. A file in order/ defines how entries compare.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    len: u32,
    reduction: u32,
    is_signed: u32,
}

const SUM = 0u;
const GREATEST = 1u;
const LEAST = 2u;
const MAGNITUDE_BITS = 3u;

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

fn entry_at(p: Point, mid: u32) -> Entry {
    return source[at_mid(args.source, p, mid)];
}

fn sum_of(p: Point) -> Entry {
    var sum = Product();
    for (var mid = 0u; mid < args.len; mid++) {
        sum = accumulate(sum, entry_at(p, mid), narrow(header.one));
    }
    return reduce(sum);
}

// An unsigned number that is greater for the entry that wins.
fn preference(x: Entry) -> Entry {
    return select(select(rising(x), ~rising(x), args.reduction == LEAST), ~Entry(), is_not_a_number(x));
}

fn best_of(p: Point) -> Entry {
    var best = entry_at(p, 0u);
    for (var mid = 1u; mid < args.len; mid++) {
        let next = entry_at(p, mid);
        best = select(best, next, less(preference(best), preference(next)));
    }
    return best;
}

fn magnitudes_of(p: Point) -> Entry {
    var bits = Entry();
    var sum = Entry();
    for (var mid = 0u; mid < args.len; mid++) {
        let next = magnitude(entry_at(p, mid));
        bits |= next;
        sum = select(wrapping_add(sum, next), ~Entry(), less(~sum, next));
    }
    return select(sum, bits, args.reduction == MAGNITUDE_BITS);
}

fn visit(p: Point) {
    var result: Entry;
    if (args.reduction == SUM) {
        result = sum_of(p);
    } else if (args.reduction == GREATEST || args.reduction == LEAST) {
        result = best_of(p);
    } else {
        result = magnitudes_of(p);
    }
    dest[at(args.dest, p)] = result;
}
