// The fused pass for wide entries, which come reduced.

@compute @workgroup_size(TILE_THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    begin(id, local_index);
    if (group_number(id) < header.end_group) {
        load();
        run_stages(BACKWARD);
        store();
    }
}
