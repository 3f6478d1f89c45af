//! Probes: small tasks with a known answer, which a pipeline must get right before a job may use it.
//!
//! A probe is one computation written twice: as steps, which the CPU runs to find the answer, and as dispatches of the
//! pipeline under test and no other. Like any plan it is plain data, and `src/gpu/probing.rs` runs it.

mod arrays;
mod bits;
mod data;
mod direct;
mod draft;
mod ranks;
mod steps;
mod top;
mod transforms;

#[cfg(test)]
pub use data::{Holds, TestData};
pub use draft::Probe;

use super::{Access, Rule, Shader, Variant};
use crate::plan::{Planning, Tables};
use crate::progress::Meter;
use draft::Draft;

/// The probes of one pipeline. Between them they reach each of its barriers, in several workgroups, on the most
/// extreme numbers that it serves.
pub fn probes(variant: Variant) -> Vec<Probe> {
    let planning = Planning { tables: &Tables::default(), meter: &Meter::silent() };
    let drafts = data::TestData::extremes(variant).into_iter().map(|it| Draft::new(variant, it, planning));
    drafts.flat_map(probes_from).collect()
}

/// This match has no wildcard, so a new kernel does not compile until it has a probe.
fn probes_from(draft: Draft) -> Vec<Probe> {
    match draft.variant.shader {
        Shader::Fill => vec![steps::fill(draft)],
        Shader::Map { in_place } => vec![steps::map(draft, in_place)],
        Shader::Divide { in_place } => vec![steps::divide(draft, in_place)],
        Shader::Convert => arrays::convert(&draft),
        Shader::Reduce => arrays::reduce(&draft),
        Shader::Select => top::select(&draft),
        Shader::Merge => top::merge(&draft),
        Shader::Signs => vec![bits::signs(draft)],
        Shader::WithinWords => bits::within_words(&draft),
        Shader::Permute => vec![steps::permute(draft)],
        Shader::Reverse => steps::reverse(&draft),
        Shader::Rotate => vec![steps::rotate(draft)],
        Shader::Multiply => vec![steps::multiply(draft)],
        Shader::Binomial => vec![steps::binomial(draft)],
        Shader::Gather => vec![steps::gather(draft)],
        Shader::Scatter => vec![steps::scatter(draft)],
        Shader::Power => vec![transforms::power(draft)],
        Shader::Matrix => vec![transforms::matrix(draft)],
        Shader::Scan => transforms::scan(&draft),
        Shader::BlockProduct => transforms::block_product(&draft),
        Shader::Stage(butterfly, direction) => vec![transforms::stage(draft, butterfly, direction)],
        Shader::Pass { butterfly, direction, access: access @ Access { rule, .. }, .. } => match rule {
            Rule::Dense => transforms::dense_pass(&draft, butterfly, direction, access),
            Rule::Padded => transforms::padded_pass(&draft, butterfly, direction, access),
            Rule::Ranks => ranks::pass(&draft, direction, access),
        },
        Shader::Direct => direct::products(&draft),
        Shader::Fold => vec![direct::fold(draft)],
        Shader::Recurrence { in_place } => direct::recurrences(&draft, in_place),
        Shader::RankSplit => vec![ranks::split(draft)],
        Shader::RankProduct => vec![ranks::product(draft)],
        Shader::RankPick => vec![ranks::pick(draft)],
        Shader::RankRows { in_place, .. } => ranks::rows(&draft, in_place),
        Shader::RankBlock { .. } => vec![ranks::block(draft)],
        Shader::RankExp { .. } => vec![ranks::exp(draft)],
    }
}
