// At each point, the product of two polynomials in the rank, in place. Both arrays are [rank][point].
//
// At a set of `size` bits both factors have degree at most size + extra, and no rank of the product below that
// is ever picked. Result i is rank extra + i, so the results below `size` are left as they are.

struct Args {
    points: u32,
    source_points: u32,
    // The bits of a point that are its set, and those that find it in the source.
    set_mask: u32,
    source_mask: u32,
    extra: u32,
    results: u32,
}

// A job has at most 2^40 entries.
const RANKS = 41u;
const POINTS = 32u / WIDTH;
const THREADS_PER_POINT = THREADS / POINTS;

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

var<workgroup> ours: array<Entry, RANKS * POINTS>;
var<workgroup> theirs: array<Entry, RANKS * POINTS>;

// A rank fills the 32 banks once, so a point keeps to its own banks whatever rank it reads.
fn slot(rank: u32, thread: u32) -> u32 {
    return rank * POINTS + (thread & (POINTS - 1u));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let group = group_number(id);
    let point = group * POINTS + (thread & (POINTS - 1u));
    let share = thread >> countTrailingZeros(POINTS);
    let inside = group < header.end_group && point < args.points;
    let size = countOneBits(point & args.set_mask);
    let degree = size + args.extra;

    if (inside) {
        for (var rank = share; rank <= degree; rank += THREADS_PER_POINT) {
            ours[slot(rank, thread)] = dest[rank * args.points + point];
            theirs[slot(rank, thread)] = source[rank * args.source_points + (point & args.source_mask)];
        }
    }
    workgroupBarrier();
    if (inside) {
        for (var result = share; result < args.results; result += THREADS_PER_POINT) {
            if (result >= size) {
                var sum = Product();
                for (var j = result - size; j <= degree; j++) {
                    sum = accumulate(sum, ours[slot(j, thread)], theirs[slot(args.extra + result - j, thread)]);
                }
                dest[result * args.points + point] = reduce(sum);
            }
        }
    }
}
