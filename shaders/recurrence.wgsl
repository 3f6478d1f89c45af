// Finishes the blocks of a recurrence, once the products with all earlier blocks have been added to them:
// value[S] = weight[S] * (value[S] + the sum of known[T] * value[S - T] over the nonempty subsets T of S).
//
// A workgroup takes one block, or several short rows. It goes through the sets by their size. There are few large ones and
// each has many subsets, so a team of threads shares the sum for each.

struct Args {
    // The blocks of one row in this dispatch: those with `size` of the `top_bits`.
    sets: Divisor,
    dest: View,
    weights: View,
    known: View,
    rows: u32,
    top_bits: u32,
    size: u32,
    block_bits: u32,
    // log2 of the rows in a workgroup.
    row_bits: u32,
}

alias Loaded = Entry;

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

const BLOCK = 32u << TILE_BITS;
// One thread adds up its team's sums, so a larger team would gain nothing.
const MOST_TEAM_BITS = 4u;

var<workgroup> known: array<Term, BLOCK>;
var<workgroup> values: array<Term, BLOCK>;
var<workgroup> shares: array<Term, THREADS>;

fn bring_known(first_row: u32, thread: u32) {
    for (var entry = thread; entry < (1u << (args.block_bits + args.row_bits)); entry += THREADS) {
        let row = first_row + (entry >> args.block_bits);
        if (row < args.rows) {
            known[entry] = term_of(fetch(args.known.offset + row * args.known.row + (entry & ((1u << args.block_bits) - 1u))));
        }
    }
}

// One member's share of the sum for a set. The member's number decides on the set's lowest elements.
fn share_of(row_start: u32, members: u32, member: u32, team: u32) -> Term {
    let fixed = subset_at(member, members);
    let varied = members ^ subset_at(team - 1u, members);
    var sum = term_of(zero());
    var subset = 0u;
    loop {
        let taken = fixed | subset;
        if (taken != 0u) {
            sum = add_terms(mul_terms(known[row_start + taken], values[row_start + (members ^ taken)]), sum);
        }
        subset = next_subset(subset, varied);
        if (subset == 0u) {
            break;
        }
    }
    return sum;
}

// Solves the `count` sets of one size in each row.
fn solve(first_row: u32, block: u32, thread: u32, size: u32, count: u32) {
    let spare_bits = countLeadingZeros((count << args.row_bits) - 1u) - countLeadingZeros(THREADS - 1u);
    let team_bits = min(min(size, MOST_TEAM_BITS), spare_bits);
    let team = 1u << team_bits;
    let member = thread & (team - 1u);
    let own_row = (thread >> team_bits) & ((1u << args.row_bits) - 1u);
    let place = thread >> (team_bits + args.row_bits);
    let row = first_row + own_row;
    let has_work = place < count && row < args.rows;
    var members = 0u;
    if (has_work) {
        members = set_at(place, args.block_bits, size, count);
        shares[thread] = share_of(own_row << args.block_bits, members, member, team);
    }
    workgroupBarrier();
    if (has_work && member == 0u) {
        let within = (block << args.block_bits) + members;
        let index = args.dest.offset + row * args.dest.row + within;
        var sum = term_of(dest[index]);
        for (var other = 0u; other < team; other++) {
            sum = add_terms(shares[thread + other], sum);
        }
        let value = mul(source[args.weights.offset + row * args.weights.row + within], entry_of(sum));
        dest[index] = value;
        values[(own_row << args.block_bits) + members] = term_of(value);
    }
    workgroupBarrier();
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    if (group_number(id) < header.end_group) {
        let place = divide(group_number(id), args.sets);
        let block = set_at(place.remainder, args.top_bits, args.size, args.sets.value);
        let first_row = place.quotient << args.row_bits;
        // The empty set has no products, so the barriers of its round come before any use of these.
        bring_known(first_row, thread);
        var count = 1u;
        for (var size = 0u; size <= args.block_bits; size++) {
            solve(first_row, block, thread, size, count);
            count = exact_quotient(count * (args.block_bits - size), size + 1u);
        }
    }
}
