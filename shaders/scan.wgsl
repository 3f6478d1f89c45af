// One level of a scan in place, with a thread for each block. src/plan/gpu/legs.rs orders the levels.

struct Args {
    grid: Grid,
    // The first entry of each block; `mid` counts the blocks of a line.
    blocks: View,
    // The distance between entries of this level, which wraps below zero for suffix sums.
    gap: u32,
    count: u32,
    carries: u32,
    undoes: u32,
    factor: vec4<u32>,
    scales: u32,
}

const BLOCK = 16u;

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn sum_block(first: u32, len: u32) {
    let undoes = args.undoes != 0u;
    // The prefix sum so far, which is the output going forward and the input going backward.
    var sum = zero();
    for (var j = 0u; j < len; j++) {
        let place = first + j * args.gap;
        let value = scaled(dest[place]);
        let result = add(value, negate_if(undoes, sum));
        dest[place] = result;
        sum = select(result, value, undoes);
    }
}

fn carry_into(first: u32, len: u32) {
    let carry = negate_if(args.undoes != 0u, dest[first - args.gap]);
    for (var j = 0u; j < len; j++) {
        let place = first + j * args.gap;
        dest[place] = add(dest[place], carry);
    }
}

fn visit(p: Point) {
    let first = at(args.blocks, p);
    let left = args.count - p.mid * BLOCK;
    if (args.carries == 0u) {
        sum_block(first, min(left, BLOCK));
    } else if (p.mid > 0u) {
        // The last entry of a full block belongs to the next level.
        carry_into(first, min(left, BLOCK - 1u));
    }
}
