// What a kernel loads lies in its target's buffer, which WebGPU forbids binding twice.

fn fetch(index: u32) -> Loaded {
    return dest[index];
}
