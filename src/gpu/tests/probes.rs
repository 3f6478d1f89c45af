//! Every pipeline has probes, a sound driver passes them, and a faulty one does not.

use std::collections::HashSet;

use super::shaders::pipelines;
use super::watch::Watch;
use super::{execute, fused, open, samples};
use crate::algebra::Arithmetic::{self, Float, Modular, Wrapping};
use crate::algebra::Ring;
use crate::blocking::block_on;
use crate::cpu::{Cpu, Threads, simd_levels};
use crate::gpu::probing::PROBE_BYTES;
use crate::gpu::source::join;
use crate::gpu::{Gpu, Trouble};
use crate::plan::gpu::probe::probes;
use crate::plan::gpu::{Access, Direction, Dispatch, Launch, Rule, Shader, Variant};
use crate::plan::program::Butterfly;
use crate::progress::Meter;
use crate::schedule::trust::{answer_on, known_answer};
use crate::tuning::{Fault, Tuning};

/// The pipelines that the samples and the catalogue reach, with every other way in which a pass can load and store.
fn variants() -> HashSet<Variant> {
    let reached: HashSet<Variant> = pipelines().iter().map(Dispatch::variant).collect();
    let mut all = reached.clone();
    for variant in reached.into_iter().filter(|it| it.width == 1) {
        let Shader::Pass { butterfly, direction, access, tile_bits } = variant.shader else { continue };
        let rules =
            if access.rule == Rule::Ranks { vec![Rule::Ranks] } else { vec![Rule::Dense, Rule::Padded] };
        for (rule, bits) in rules.into_iter().flat_map(|rule| (0..8).map(move |bits| (rule, bits))) {
            let [in_place, packs_loads, packs_stores] = [1, 2, 4].map(|bit| bits & bit != 0);
            let exists = match rule {
                Rule::Dense => in_place && packs_loads == packs_stores,
                Rule::Padded => !in_place,
                Rule::Ranks => !in_place || packs_loads == packs_stores,
            };
            let access = Access { rule, in_place, packs_loads, packs_stores };
            let shader = Shader::Pass { butterfly, direction, access, tile_bits };
            all.extend(exists.then_some(Variant { shader, ..variant }));
        }
    }
    all
}

/// The same pipeline for each size of tile.
fn in_every_tile(variant: Variant) -> Vec<Variant> {
    let Shader::Pass { butterfly, direction, access, .. } = variant.shader else { return vec![variant] };
    let with_tile = |tile_bits| Shader::Pass { butterfly, direction, access, tile_bits };
    (8..=12).map(|tile_bits| Variant { shader: with_tile(tile_bits), ..variant }).collect()
}

fn a_dispatch_of(variant: Variant) -> Dispatch {
    probes(variant).remove(0).launch.dispatches.remove(0)
}

fn passes(gpu: &mut Gpu, variant: Variant) -> bool {
    block_on(gpu.probe(&a_dispatch_of(variant), &known_answer)).unwrap()
}

fn dense_pass(butterfly: Butterfly, direction: Direction, width: u64, arithmetic: Arithmetic) -> Variant {
    let access =
        Access { rule: Rule::Dense, in_place: true, packs_loads: width == 1, packs_stores: width == 1 };
    Variant { shader: Shader::Pass { butterfly, direction, access, tile_bits: 11 }, width, arithmetic }
}

/// One pipeline of each kernel file that has a barrier.
fn with_barriers() -> Vec<Variant> {
    let has_barrier = |it: &Variant| join(*it, false).contains("workgroupBarrier");
    let one_word = pipelines().iter().map(Dispatch::variant).filter(|it| it.width == 1).collect::<Vec<_>>();
    let mut names = HashSet::from(["pass"]);
    let others = one_word.into_iter().filter(has_barrier).filter(|it| names.insert(it.shader.name()));
    // Only wide entries reach both of a pass's barriers.
    others.chain([dense_pass(Butterfly::Xor, Direction::Forward, 2, Wrapping)]).collect()
}

#[test]
fn every_pipeline_has_probes_of_several_workgroups_whose_answer_every_processor_knows() {
    let cpus: Vec<Cpu> =
        simd_levels().into_iter().map(|it| Cpu::new(Some(it), Threads::new(1, true))).collect();
    for variant in variants().into_iter().flat_map(in_every_tile) {
        let probes = probes(variant);
        assert!(!probes.is_empty(), "{variant:?}");
        for probe in probes {
            let Launch { program, dispatches, .. } = &probe.launch;
            assert!(dispatches.iter().any(|it| it.groups > 1), "{variant:?}");
            // Staging takes four times the first buffer.
            assert!(program.bytes() + 16 * program.buffers[0].words < PROBE_BYTES, "{variant:?}");
            program.tables().iter().for_each(|table| table.make(&Meter::silent()).unwrap());
            let known = known_answer(&probe);
            assert!(!probe.agrees(&known, &probe.contents[0]), "{variant:?}");
            assert!(cpus.iter().all(|cpu| probe.agrees(&known, &answer_on(cpu, &probe))), "{variant:?}");
        }
    }
}

#[test]
#[ignore = "compiles several hundred pipelines; tests/gpu probes each one that its jobs use"]
fn every_pipeline_passes_its_probes() {
    let mut gpu = open(Tuning::default());
    let (has_f64, tile_bits) = (gpu.adapter().float64, gpu.tiling().tile_bits);
    let fits = |it: &Variant| match it.shader {
        _ if a_dispatch_of(*it).domain.is_on_f64() && !has_f64 => false,
        Shader::Pass { tile_bits: bits, .. } => bits == tile_bits,
        _ => true,
    };
    let all: Vec<Variant> = variants().into_iter().flat_map(in_every_tile).filter(fits).collect();
    let failures: Vec<&Variant> = all.iter().filter(|&&variant| !passes(&mut gpu, variant)).collect();
    assert!(failures.is_empty(), "{} of {}: {failures:#?}", failures.len(), all.len());
}

#[test]
fn the_probes_reach_every_barrier() {
    let mut watch = Watch::of_barriers();
    for variant in with_barriers() {
        let dispatches = probes(variant).into_iter().flat_map(|probe| probe.launch.dispatches);
        let reached = dispatches.flat_map(|it| watch.summaries(&it)).fold(0, |all, thread| all | thread);
        let barriers = join(variant, false).matches("workgroupBarrier();").count();
        assert_eq!(reached, (1 << barriers) - 1, "{variant:?}");
    }
}

#[test]
fn a_kernel_without_its_barriers_fails() {
    let mut gpu = open(Tuning { fault: Some((Fault::NoBarriers, 0)), ..Tuning::default() });
    let product = dense_pass(Butterfly::Or, Direction::Both { in_blocks: false }, 1, Float);
    for variant in with_barriers().into_iter().chain([product]) {
        assert!(!passes(&mut gpu, variant), "{variant:?}");
    }
}

#[test]
fn arithmetic_that_is_wrong_only_at_its_edges_fails() {
    let (stage, map) = (Shader::Stage(Butterfly::Xor, Direction::Forward), Shader::Map { in_place: false });
    let mistakes = [
        // A sum that overflows its word, a difference of equals, and the second step of an even modulus.
        (
            stage,
            1,
            Modular,
            "sub(x, wrapping_sub(narrow(header.modulus), y))",
            "min(x + y, x + y - header.modulus.x)",
        ),
        (stage, 1, Modular, "return x < y;", "return x <= y;"),
        (map, 1, Modular, "header.mask.x != 0u", "false"),
        // Words that are equal, and a carry that passes through a whole word.
        (stage, 2, Modular, "select(x.y < y.y, (x.x < y.x), x.y == y.y)", "x.y < y.y"),
        (stage, 2, Wrapping, "u32(x.x < y.x)", "u32(x.x <= y.x)"),
        (stage, 4, Modular, "made.z | (open.z & second)", "made.z"),
        // Half of a float's precision, and the range of f32 in place of f64's.
        (stage, 1, Float, "to_float(x) + to_float(y)", "to_float(x & 0xffffe000u) + to_float(y)"),
        (stage, 2, Float, "to_float(x) + to_float(y)", "min(to_float(x) + to_float(y), f64(3e38))"),
    ];
    let mut gpu = open(Tuning::default());
    let int64 = gpu.adapter().int64;
    for (shader, width, arithmetic, right, wrong) in mistakes {
        let variant = Variant { shader, width, arithmetic };
        let text = join(variant, int64);
        assert!(text.contains(right), "{right}");
        for (text, is_right) in [(text.clone(), true), (text.replace(right, wrong), false)] {
            gpu.pipelines.compile(&gpu.context, &a_dispatch_of(variant), text).unwrap();
            assert_eq!(passes(&mut gpu, variant), is_right, "{wrong}");
        }
    }
}

#[test]
fn on_hardware_a_pipeline_runs_only_after_its_probes() {
    let mut gpu =
        open(Tuning { claimed_kind: Some(crate::plan::cost::GpuKind::Discrete), ..Tuning::default() });
    let sample = samples::pointwise(Ring::new(97)).remove(0);
    let launch = Launch::new(&sample.program, fused(8));
    assert!(matches!(execute(&mut gpu, &launch, &sample.contents), Err(Trouble::Refused(_))));
    assert!(passes(&mut gpu, launch.dispatches[0].variant()));
    assert!(execute(&mut gpu, &launch, &sample.contents).is_ok());
}
