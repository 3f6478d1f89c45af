// The fused pass: up to TILE_BITS stages for one read and one write of the array. Its parts are in pass/.

@compute @workgroup_size(TILE_THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    begin(id, local_index);
    if (group_number(id) < header.end_group && !is_idle(group_number(id))) {
        load_scaled();
        run_stages(BACKWARD);
        store();
    }
}
