// The entry point of every kernel that has one thread for each point of a grid. The kernel defines `visit`.
// Neighbouring threads take neighbouring points of the innermost dimension that is longer than 1.

struct Grid {
    rows: Divisor,
    outer: Divisor,
    mid: Divisor,
    inner: Divisor,
    @size(16) points: u32,
}

struct Point {
    plane: u32,
    row: u32,
    outer: u32,
    mid: u32,
    inner: u32,
}

// The entry of a view at a point, but with this plane and this `mid`.
fn at_with(view: View, p: Point, plane: u32, mid: u32) -> u32 {
    let line = view.offset + p.row * view.row + p.outer * view.outer + p.inner * view.inner;
    return line + plane * view.plane + mid * view.mid;
}

fn at_plane(view: View, p: Point, plane: u32) -> u32 {
    return at_with(view, p, plane, p.mid);
}

fn at_mid(view: View, p: Point, mid: u32) -> u32 {
    return at_with(view, p, p.plane, mid);
}

fn at(view: View, p: Point) -> u32 {
    return at_with(view, p, p.plane, p.mid);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    let group = group_number(id);
    let number = group * THREADS + thread;
    if (group < header.end_group && number < args.grid.points) {
        let inner = divide(number, args.grid.inner);
        let mid = divide(inner.quotient, args.grid.mid);
        let outer = divide(mid.quotient, args.grid.outer);
        let row = divide(outer.quotient, args.grid.rows);
        visit(Point(row.quotient, row.remainder, outer.remainder, mid.remainder, inner.remainder));
    }
}
