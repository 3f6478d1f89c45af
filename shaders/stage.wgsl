// One butterfly stage, with a thread for each pair: the whole of the per-stage schedule.

struct Args {
    grid: Grid,
    offset: u32,
    stride: u32,
    row_mask: u32,
    first_row: u32,
    backward_twiddles: u32,
    factor: vec4<u32>,
    scales: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;

fn visit(p: Point) {
    let row = 2u * p.outer;
    let x = args.offset + row * args.stride + p.inner;
    let y = x + args.stride;
    begin_stage(0u, BACKWARD);
    let pair = butterfly(scaled(dest[x]), scaled(dest[y]), twiddle_for(row, 0u, BACKWARD), BACKWARD);
    dest[x] = pair.x;
    dest[y] = pair.y;
}
