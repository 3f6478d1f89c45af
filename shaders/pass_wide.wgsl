// The fused pass for wide entries, when they come reduced.

@compute @workgroup_size(TILE_THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    begin(id, local_index);
    if (group_number(id) < header.end_group && !is_idle(group_number(id))) {
        load();
        run_stages(BACKWARD);
        store();
    }
}
