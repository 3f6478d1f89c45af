//! Runs a kernel with a watch on its loads and stores, or on its barriers, which sums them up in one word for each thread.
//!
//! Every access goes to element 0 instead. That changes nothing else, since no kernel's path depends on what it loads.

use std::collections::HashMap;

use naga::{AddressSpace, TypeInner};

use super::{alone, execute, open};
use crate::gpu::Gpu;
use crate::gpu::source::join;
use crate::plan::gpu::{Dispatch, Variant};
use crate::tuning::Tuning;

/// Leaves each thread's summary in the elements after the first.
const ENTRY_POINT: &str = "
var<private> summary: u32;
var<private> lane: u32;

fn watched(index: u32, bytes: u32, is_table: bool) -> u32 {
    $ON_ACCESS
    return 0u;
}

@compute @workgroup_size($THREADS)
fn main(@builtin(workgroup_id) id: vec3<u32>, @builtin(local_invocation_index) local_index: u32) {
    lane = local_index;
    kernel(id, local_index);
    if (group_number(id) < header.end_group) {
        dest[1u + group_number(id) * $THREADSu + local_index] = $ELEMENT(summary);
    }
}";

/// What the summaries of a pipeline are read by.
#[derive(Clone, Copy)]
struct Spacing {
    threads: u64,
    /// Of an element of the target.
    words: u64,
}

pub struct Watch {
    pub gpu: Gpu,
    /// The body of `watched`.
    on_access: &'static str,
    marks_barriers: bool,
    compiled: HashMap<Variant, Spacing>,
}

impl Watch {
    pub fn new(on_access: &'static str) -> Self {
        Self { gpu: open(Tuning::default()), on_access, marks_barriers: false, compiled: HashMap::new() }
    }

    /// Bit k of a summary is set if the thread reached the k-th barrier in the shader's text.
    pub fn of_barriers() -> Self {
        Self { marks_barriers: true, ..Self::new("") }
    }

    /// One for each thread of each workgroup, in order.
    pub fn summaries(&mut self, dispatch: &Dispatch) -> Vec<u32> {
        let Spacing { threads, words } = *self
            .compiled
            .entry(dispatch.variant())
            .or_insert_with(|| compile(&mut self.gpu, dispatch, self.on_access, self.marks_barriers));
        let launch = alone(dispatch.clone(), (1 + dispatch.groups * threads) * words);
        execute(&mut self.gpu, &launch, &[]).unwrap().into_iter().step_by(words as usize).skip(1).collect()
    }
}

fn compile(gpu: &mut Gpu, dispatch: &Dispatch, on_access: &str, marks_barriers: bool) -> Spacing {
    let mut text = join(dispatch.variant(), false);
    let module = naga::front::wgsl::parse_str(&text).unwrap();
    if marks_barriers {
        text = mark_barriers(&text);
    }
    let mut spacing = Spacing { threads: module.entry_points[0].workgroup_size[0].into(), words: 0 };
    for (_, global) in module.global_variables.iter() {
        if let (AddressSpace::Storage { .. }, TypeInner::Array { stride, .. }) =
            (global.space, &module.types[global.ty].inner)
        {
            let name = global.name.as_deref().unwrap();
            let is_table = !matches!(name, "dest" | "source" | "origin");
            text = watch_accesses(&text, name, &format!("{stride}u, {is_table}"));
            if name == "dest" {
                spacing.words = u64::from(stride / 4);
            }
        }
    }
    let entry_point = text.find("@compute").unwrap()..text.find("fn main(").unwrap() + "fn main".len();
    text.replace_range(entry_point, "fn kernel");
    let text = text.replace("@builtin(workgroup_id)", "").replace("@builtin(local_invocation_index)", "");
    let element = if spacing.words == 1 { "u32".into() } else { format!("vec{}", spacing.words) };
    let entry_point = ENTRY_POINT
        .replace("$ON_ACCESS", on_access)
        .replace("$THREADS", &spacing.threads.to_string())
        .replace("$ELEMENT", &element);
    gpu.pipelines.compile(&gpu.context, dispatch, text + &entry_point).unwrap();
    spacing
}

fn mark_barriers(text: &str) -> String {
    let mut parts = text.split("workgroupBarrier();");
    let first = parts.next().unwrap().to_owned();
    parts
        .zip(0..)
        .fold(first, |text, (part, bit)| format!("{text}workgroupBarrier(); summary |= 1u << {bit}u;{part}"))
}

/// Wraps the index of every access to a storage buffer in a call of `watched`.
fn watch_accesses(text: &str, buffer: &str, arguments: &str) -> String {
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
        text.insert_str(end, &format!(", {arguments})"));
        text.insert_str(first, "watched(");
    }
    text
}
