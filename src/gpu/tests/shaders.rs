//! What naga can tell about every pipeline, with no adapter.

use std::collections::{HashMap, HashSet};

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{
    AddressSpace, BinaryOperator, Expression, Handle, Module, ResourceBinding, StorageAccess, Type, TypeInner,
};

use super::{every_kind_of_job, fused, launch_of, samples};
use crate::algebra::Ring;
use crate::gpu::source::{MARKER, join};
use crate::plan::gpu::{Args, Bound, Dispatch, Launch, PARAMETER_BYTES, Tiling, Variant};
use crate::reference::{array_catalogue, plain_catalogue, semiring_catalogue};

/// One dispatch of each pipeline that the samples and the catalogue reach.
pub fn pipelines() -> Vec<Dispatch> {
    let tilings = [false, true].map(|per_stage| Tiling { per_stage, ..fused(12) });
    let samples = [97, 1 << 64, 1 << 100].map(Ring::new).into_iter().flat_map(samples::of_every_kernel);
    let of_samples = samples.flat_map(|sample| tilings.map(|tiling| Launch::new(&sample.program, tiling)));
    let of_jobs = every_kind_of_job()
        .chain(plain_catalogue(14))
        .chain(semiring_catalogue(14))
        .chain(array_catalogue(14))
        .map(|case| launch_of(&case, fused(12)));
    let mut seen = HashSet::new();
    let dispatches = of_samples.chain(of_jobs).flat_map(|launch| launch.dispatches);
    dispatches.filter(|it| seen.insert(it.variant())).collect()
}

fn is_f64(dispatch: &Dispatch) -> bool {
    dispatch.domain.is_on_f64()
}

fn parse(dispatch: &Dispatch, int64: bool) -> (Module, ModuleInfo) {
    // A GPU that has f64 has 64-bit integers too.
    parse_text(&join(dispatch.variant(), int64), int64 || is_f64(dispatch))
}

fn parse_text(text: &str, int64: bool) -> (Module, ModuleInfo) {
    let module =
        naga::front::wgsl::parse_str(text).unwrap_or_else(|it| panic!("{}", it.emit_to_string(text)));
    let capabilities =
        if int64 { Capabilities::SHADER_INT64 | Capabilities::FLOAT64 } else { Capabilities::empty() };
    let info = Validator::new(ValidationFlags::all(), capabilities).validate(&module);
    (module, info.unwrap_or_else(|it| panic!("{}", it.emit_to_string(text))))
}

/// As wgpu translates a trusted module.
fn spirv(module: &Module, info: &ModuleInfo) -> Vec<u32> {
    let options = spv::Options {
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding: false,
        ..Default::default()
    };
    spv::write_vec(module, info, &options, None).unwrap()
}

#[test]
fn the_samples_reach_every_kernel_file() {
    let reached: HashSet<_> = pipelines().iter().map(|it| format!("{}.wgsl", it.shader.name())).collect();
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    assert_eq!(reached, names.filter(|name| name.ends_with(".wgsl") && !name.starts_with("pass_")).collect());
}

#[test]
fn every_pipeline_translates_to_spirv_msl_and_hlsl() {
    let both = |it: Dispatch| [false, true].map(|int64| (it.to_string(), parse(&it, int64)));
    let marker = ("marker".to_owned(), parse_text(MARKER, false));
    // wgpu offers f64 only on Vulkan, where the tests run it.
    for (dispatch, (module, info)) in
        pipelines().into_iter().filter(|it| !is_f64(it)).flat_map(both).chain([marker])
    {
        assert_eq!(spirv(&module, &info)[0], 0x0723_0203);

        let options = msl::Options { lang_version: (2, 3), ..Default::default() };
        let (text, entries) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(text.contains("kernel void") && entries.entry_point_names[0].is_ok(), "{dispatch}");

        let (mut text, options, pipeline) = (String::new(), hlsl::Options::default(), Default::default());
        let entries = hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
        assert!(text.contains("numthreads") && entries.entry_point_names[0].is_ok(), "{dispatch}");
    }
}

/// The name and offset of each field of a struct, and of those within it that the host builds field by field.
fn fields(module: &Module, of: Handle<Type>) -> Vec<(String, usize)> {
    let TypeInner::Struct { members, .. } = &module.types[of].inner else { panic!("not a struct") };
    let mut all = Vec::new();
    for member in members {
        let (name, start) = (member.name.clone().unwrap(), member.offset as usize);
        all.push((name.clone(), start));
        if matches!(module.types[member.ty].name.as_deref(), Some("Ends" | "Overlay" | "Band")) {
            let within = fields(module, member.ty).into_iter();
            all.extend(within.map(|(field, offset)| (format!("{name}.{field}"), start + offset)));
        }
    }
    all
}

#[test]
fn the_hosts_arguments_lie_where_the_shaders_read_them() {
    for dispatch in pipelines() {
        let (module, _) = parse(&dispatch, false);
        let check = |binding: u32, args: &Args| {
            let wanted = Some(ResourceBinding { group: 0, binding });
            let (_, global) = module.global_variables.iter().find(|(_, it)| it.binding == wanted).unwrap();
            assert_eq!(fields(&module, global.ty), args.fields, "{dispatch}");
            assert!(u64::from(module.types[global.ty].inner.size(module.to_ctx())) <= PARAMETER_BYTES / 2);
        };
        check(0, &dispatch.header(0..1, 1));
        check(1, &dispatch.args);
    }
}

/// The storage that a kernel's entry point uses: each binding, and whether it is writable.
fn storage(variant: Variant) -> Vec<(u32, bool)> {
    let (module, info) = parse_text(&join(variant, false), false);
    let used =
        module.global_variables.iter().filter(|&(handle, _)| !info.get_entry_point(0)[handle].is_empty());
    let mut bindings: Vec<(u32, bool)> = used
        .filter_map(|(_, global)| match global.space {
            AddressSpace::Storage { access } => {
                Some((global.binding?.binding, access.contains(StorageAccess::STORE)))
            }
            _ => None,
        })
        .collect();
    bindings.sort_unstable();
    bindings
}

/// WebGPU's rule, which native wgpu doesn't check.
#[test]
fn every_dispatch_of_every_job_binds_just_what_it_uses_and_its_target_once() {
    let mut known = HashMap::new();
    for (case, per_stage) in every_kind_of_job().flat_map(|case| [(case.clone(), false), (case, true)]) {
        for dispatch in &launch_of(&case, Tiling { per_stage, ..fused(12) }).dispatches {
            let (Bound { target, sources }, key) = (dispatch.buffers, dispatch.variant());
            assert!(!sources.contains(&Some(target)), "{case}: {dispatch}");
            let read_only =
                (3..).zip(sources).filter_map(|(binding, source)| source.map(|_| (binding, false)));
            let bound: Vec<(u32, bool)> = [(2, true)].into_iter().chain(read_only).collect();
            assert_eq!(bound, *known.entry(key).or_insert_with(|| storage(key)), "{case}: {dispatch}");
        }
    }
}

#[test]
fn no_shader_divides() {
    for dispatch in pipelines() {
        let (module, _) = parse(&dispatch, true);
        let functions = module.functions.iter().map(|(_, it)| it).chain([&module.entry_points[0].function]);
        let divides = |it: &Expression| {
            matches!(it, Expression::Binary { op: BinaryOperator::Divide | BinaryOperator::Modulo, .. })
        };
        assert!(!functions.flat_map(|it| it.expressions.iter()).any(|(_, it)| divides(it)), "{dispatch}");
    }
}

#[test]
#[ignore = "writes the one-word pipelines to target/spirv, for a GPU vendor's offline compiler"]
fn export_spirv() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/target/spirv");
    // Files of an earlier version would be taken for this one's.
    std::fs::remove_dir_all(folder).ok();
    std::fs::create_dir_all(folder).unwrap();
    for dispatch in pipelines().iter().filter(|it| it.domain.width() == 1) {
        let (module, info) = parse(dispatch, true);
        let words = format!("{:?} {:?}", dispatch.domain.arithmetic(), dispatch.shader).to_lowercase();
        let words: Vec<&str> =
            words.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
        let name = words.join("-");
        std::fs::write(format!("{folder}/{name}.spv"), bytemuck::cast_slice(&spirv(&module, &info))).unwrap();
    }
}

#[test]
#[ignore = "writes every shader that a browser may get to target/wgsl, where scripts/check-web has Chromium compile it"]
fn export_wgsl() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/target/wgsl");
    std::fs::remove_dir_all(folder).ok();
    std::fs::create_dir_all(folder).unwrap();
    for (number, dispatch) in pipelines().iter().filter(|it| !is_f64(it)).enumerate() {
        let path = format!("{folder}/{}-{number}.wgsl", dispatch.shader.name());
        std::fs::write(path, join(dispatch.variant(), false)).unwrap();
    }
}
