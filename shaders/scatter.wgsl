// Each plane that is `top` with r bits of `varied` gains (-1)^r times the source's plane r.

struct Args {
    grid: Grid,
    dest: View,
    source: View,
    top: u32,
    varied: u32,
    source_planes: u32,
}

@group(0) @binding(2) var<storage, read_write> dest: array<Entry>;
@group(0) @binding(3) var<storage, read> source: array<Entry>;

// Spreads the low bits of a number over the set bits of a mask.
fn deposit(number: u32, mask: u32) -> u32 {
    var spread = 0u;
    var rest = mask;
    for (var bits = number; bits != 0u; bits >>= 1u) {
        let higher = rest & (rest - 1u);
        spread |= (rest ^ higher) * (bits & 1u);
        rest = higher;
    }
    return spread;
}

fn visit(p: Point) {
    let more = countOneBits(p.plane);
    var value = Entry();
    if (more < args.source_planes) {
        value = negate_if((more & 1u) != 0u, source[at_plane(args.source, p, more)]);
    }
    let place = at_plane(args.dest, p, args.top | deposit(p.plane, args.varied));
    if (args.top != 0u) {
        value = add(value, dest[place]);
    }
    dest[place] = value;
}
