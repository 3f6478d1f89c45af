// The middle of a convolution in one pass: the last forward stages of both factors, their product, and the
// first backward stages. The source is only read.

fn held_four(first: u32) -> vec4<u32> {
    return vec4(held[first], held[first + 1u], held[first + 2u], held[first + 3u]);
}

fn times_four(first: u32, factors: vec4<u32>) {
    held[first] = mul(held[first], factors.x);
    held[first + 1u] = mul(held[first + 1u], factors.y);
    held[first + 2u] = mul(held[first + 2u], factors.z);
    held[first + 3u] = mul(held[first + 3u], factors.w);
}

@compute @workgroup_size(TILE_THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    begin(id, local_index);
    if (group_number(id) < header.end_group) {
        load_source();
        if (args.reduces_source != 0u) {
            scale(header.one.x);
        }
        if (args.transforms_source != 0u) {
            run_stages(false);
        }
        let theirs = array(held_four(0u), held_four(4u), held_four(8u), held_four(12u));
        load_scaled();
        run_stages(false);
        times_four(0u, theirs[0]); times_four(4u, theirs[1]);
        times_four(8u, theirs[2]); times_four(12u, theirs[3]);
        run_stages(true);
        store();
    }
}
