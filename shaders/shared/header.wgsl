// What every kernel is given. Each kernel declares its own `Args`, and its storage: the target in binding 2,
// and any read-only sources, which are other buffers, in 3 to 5.

struct Header {
    // The ring, low word first: modulus = odd * (mask + 1), and `one` is the unit that `mul` divides by.
    modulus: vec4<u32>,
    odd: vec4<u32>,
    odd_inverse: vec4<u32>,
    mask: vec4<u32>,
    one: vec4<u32>,
    // What adds nothing to a sum. In a semiring it may be an infinity.
    zero: vec4<u32>,
    // The range of workgroups in this dispatch, laid out in rows of `columns`. The last row may overshoot.
    first_group: u32,
    end_group: u32,
    columns: u32,
}

// An offset and five strides, in entries.
struct View {
    offset: u32,
    plane: u32,
    row: u32,
    outer: u32,
    mid: u32,
    @size(12) inner: u32,
}

@group(0) @binding(0) var<uniform> header: Header;
@group(0) @binding(1) var<uniform> args: Args;

fn zero() -> Entry {
    return narrow(header.zero);
}

fn group_number(id: vec3<u32>) -> u32 {
    return header.first_group + id.y * header.columns + id.x;
}
