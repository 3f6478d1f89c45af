//! Each kernel's formula for its traffic, against the loads and stores that its threads make on the adapter.

use std::collections::HashMap;

use naga::{AddressSpace, TypeInner};

use super::{alone, every_kind_of_job, execute, fused, launch_of, open, samples};
use crate::algebra::Ring;
use crate::gpu::Gpu;
use crate::gpu::source::join;
use crate::plan::gpu::{Dispatch, Launch, Shader, Tiling};
use crate::tuning::Tuning;

/// Runs a kernel with every access sent to element 0, and leaves each thread's bytes in the elements after that.
/// No kernel's path depends on the values that it loads.
const COUNTER: &str = "
var<private> bytes_moved: u32;

fn counted(index: u32, bytes: u32) -> u32 {
    bytes_moved += bytes;
    return 0u;
}

@compute @workgroup_size($THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    kernel(id, local_index);
    if (group_number(id) < header.end_group) {
        dest[1u + group_number(id) * $THREADSu + local_index] = $ELEMENT(bytes_moved);
    }
}";

/// What the counts of a pipeline are read by.
#[derive(Clone, Copy)]
struct Counts {
    threads: u64,
    /// Of an element of the target.
    words: u64,
}

/// Wraps the index of every access to a storage buffer in a call of `counted`.
fn count_accesses(text: &str, buffer: &str, bytes: u32) -> String {
    let (opening, mut text) = (format!("{buffer}["), text.to_owned());
    let is_whole_name =
        |&start: &usize| !text[..start].ends_with(|it: char| it.is_alphanumeric() || it == '_');
    let starts: Vec<usize> =
        text.match_indices(&opening).map(|(start, _)| start).filter(is_whole_name).collect();
    for first in starts.into_iter().rev().map(|start| start + opening.len()) {
        let mut depth = 1;
        let closes = |letter: char| {
            depth += i32::from(letter == '[') - i32::from(letter == ']');
            depth == 0
        };
        let end = first + text[first..].find(closes).unwrap();
        assert!(!text[end + 1..].trim_start()[1..].starts_with('='), "one access both loads and stores");
        text.insert_str(end, &format!(", {bytes}u)"));
        text.insert_str(first, "counted(");
    }
    text
}

fn compile_counter(gpu: &mut Gpu, dispatch: &Dispatch) -> Counts {
    let mut text = join(dispatch.shader, dispatch.ring.width, false);
    let module = naga::front::wgsl::parse_str(&text).unwrap();
    let mut counts = Counts { threads: module.entry_points[0].workgroup_size[0].into(), words: 0 };
    for (_, global) in module.global_variables.iter() {
        if let (AddressSpace::Storage { .. }, TypeInner::Array { stride, .. }) =
            (global.space, &module.types[global.ty].inner)
        {
            let name = global.name.as_deref().unwrap();
            text = count_accesses(&text, name, *stride);
            if name == "dest" {
                counts.words = u64::from(stride / 4);
            }
        }
    }
    let entry_point = text.find("@compute").unwrap()..text.find("fn main(").unwrap() + "fn main".len();
    text.replace_range(entry_point, "fn kernel");
    let text = text.replace("@builtin(workgroup_id)", "").replace("@builtin(local_invocation_index)", "");
    let element = if counts.words == 1 { "u32".into() } else { format!("vec{}", counts.words) };
    let counter = COUNTER.replace("$THREADS", &counts.threads.to_string()).replace("$ELEMENT", &element);
    gpu.pipelines.compile(&gpu.context, dispatch, text + &counter).unwrap();
    counts
}

fn check(launches: impl IntoIterator<Item = Launch>) {
    let mut gpu = open(Tuning::default());
    let mut compiled: HashMap<(Shader, u64), Counts> = HashMap::new();
    for dispatch in launches.into_iter().flat_map(|launch| launch.dispatches) {
        let key = (dispatch.shader, dispatch.ring.width);
        let Counts { threads, words } =
            *compiled.entry(key).or_insert_with(|| compile_counter(&mut gpu, &dispatch));
        let before = gpu.stats.gpu_traffic_bytes;
        let launch = alone(dispatch.clone(), (1 + dispatch.groups * threads) * words);
        let counts = execute(&mut gpu, &launch, &[]).unwrap();
        let counted: u64 = counts.iter().step_by(words as usize).skip(1).map(|&bytes| u64::from(bytes)).sum();
        assert_eq!(gpu.stats.gpu_traffic_bytes - before, counted, "{dispatch}, with {:?}", dispatch.args);
    }
    assert!(!compiled.is_empty());
}

#[test]
fn every_kernel_moves_what_its_formula_says() {
    let samples = [97, 1 << 64].map(Ring::new).into_iter().flat_map(samples::of_every_kernel);
    let tilings = [Tiling { per_stage: true, ..fused(12) }, fused(12)];
    check(samples.flat_map(|sample| tilings.map(|tiling| Launch::new(&sample.program, tiling))));
}

#[test]
fn every_kind_of_job_moves_what_its_formulas_say_in_any_tile() {
    let least = Tiling { workgroup_words: 3072, ..fused(9) };
    check(every_kind_of_job().flat_map(|case| [least, fused(12)].map(|tiling| launch_of(&case, tiling))));
}
