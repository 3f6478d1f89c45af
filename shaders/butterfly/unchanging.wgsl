// For a butterfly that loads nothing at the start of a stage.

fn begin_stage(bit: u32, backward: bool) {}
