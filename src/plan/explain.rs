//! Prints plans.

use std::fmt;

use super::Plan;
use super::gpu::Launch;
use super::place::Place;
use super::program::{Butterfly, Kernel, Leg, LegKind, Middle, Step};
use super::route::{OnGpu, Phase, Placement, Route};
use super::tiles::Tiles;
use super::top::RECORD;
use super::view::{MID, PLANE};
use crate::algebra::Domain;
use crate::memory::Bytes;
use crate::setting::Term;

const MAX_LINES: usize = 48;

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (request, totals) = (&self.details.request, &self.details.totals);
        let (job, rows) = (&request.job, request.rows());
        let numbers = match request.domain {
            Domain::Residues(_) => format!("modulo {}", job.modulus),
            domain => domain.to_string(),
        };
        if let Some(method) = &self.method {
            writeln!(out, "{job}: {method}")?;
        }
        writeln!(out, "{job} {numbers}: {rows} row(s) of {} entries", request.work_len)?;
        write!(
            out,
            "device: {}; memory: {}",
            if totals.gpu_bytes > 0 { "gpu" } else { "cpu" },
            Bytes(self.memory())
        )?;
        if totals.gpu_bytes > 0 {
            write!(out, "; gpu memory: {}; dispatches: {}", Bytes(totals.gpu_bytes), totals.dispatches)?;
        }
        if self.details.place == Place::Files {
            write!(out, "; passes over the disk: {}", self.disk_passes())?;
            self.explain_files(out)?;
        }
        if totals.gpu_bytes > 0 {
            let traffic = totals.traffic_bytes;
            let inputs = traffic as f64 / (4 * request.input_words(0)) as f64;
            write!(out, "\ngpu_traffic_bytes: {traffic} ({}, or {inputs:.1} times A)", Bytes(traffic))?;
        }
        if let Some(gpu) = self.details.limits.gpu {
            let shared = if gpu.shares_memory { ", in memory that it shares with the host" } else { "" };
            write!(out, "\ngpu budget: {}{shared}", Bytes(gpu.budget))?;
        }
        if let Some(verdict) = self.verdict {
            write!(out, "\n{verdict}")?;
        }
        for note in self.details.notes.iter().take(MAX_LINES) {
            write!(out, "\nmethod: {note}")?;
        }
        let mut lines = Outline::default();
        lines.route(&self.details.route, 1);
        lines.shown.iter().try_for_each(|line| write!(out, "\n{line}"))?;
        if lines.hidden > 0 { write!(out, "\n  and {} more lines", lines.hidden) } else { Ok(()) }
    }
}

impl Plan {
    fn explain_files(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let route = &self.details.route;
        write!(out, "\ndisk space: {}", Bytes(4 * route.written_words()))?;
        for (input, name) in (0..route.program.inputs).zip([Term::InputA, Term::InputB]) {
            let times = route.words_read_of(input).div_ceil(route.program.buffers[input].words);
            write!(out, "; {name} is read {times} time{}", if times == 1 { "" } else { "s" })?;
        }
        if self.method.is_some() { write!(out, " in each run, after one look for a bound") } else { Ok(()) }
    }
}

#[derive(Default)]
struct Outline {
    shown: Vec<String>,
    hidden: usize,
}

impl Outline {
    fn add(&mut self, depth: usize, line: impl fmt::Display) {
        if self.shown.len() < MAX_LINES {
            self.shown.push(format!("{}{line}", "  ".repeat(depth)));
        } else {
            self.hidden += 1;
        }
    }

    fn tiles(&mut self, depth: usize, tiles: &Tiles, how: &str) {
        let size = Bytes(4 * tiles.walk(&tiles.output, 0).target.words());
        self.add(depth, format_args!("{} tile(s) of {size}, {how}:", tiles.count()));
    }

    fn route(&mut self, route: &Route, depth: usize) {
        let Some(phases) = &route.phases else {
            return route.program.steps().for_each(|step| self.add(depth, step));
        };
        for phase in phases {
            match phase {
                Phase::Host(step) => self.add(depth, format_args!("on the host: {step}")),
                Phase::Copied(tiled) => {
                    self.tiles(depth, &tiled.tiles, "each copied to memory and back");
                    self.route(&tiled.work, depth + 1);
                }
                Phase::Gpu(tiled) => {
                    self.tiles(depth, &tiled.tiles, "each uploaded and downloaded");
                    self.on_gpu(&tiled.work, depth + 1);
                }
            }
        }
    }

    fn on_gpu(&mut self, work: &OnGpu, depth: usize) {
        match &work.placement {
            Placement::Whole(launch) => self.launch(launch, depth),
            Placement::Split(_, steps) => {
                for tiled in steps {
                    self.tiles(depth, &tiled.tiles, "each copied into a binding and back");
                    self.launch(&tiled.work, depth + 1);
                }
            }
        }
    }

    fn launch(&mut self, launch: &Launch, depth: usize) {
        launch.dispatches.iter().for_each(|dispatch| self.add(depth, dispatch));
    }
}

fn leg_name(leg: &Leg, width: u64) -> String {
    match leg.kind {
        LegKind::Stages(Butterfly::Xor, _) => "xor".into(),
        LegKind::Stages(Butterfly::Or, _) => "or".into(),
        LegKind::Stages(Butterfly::And, _) => "and".into(),
        LegKind::Stages(Butterfly::Matrix, _) => format!("{} x matrix:2x2", leg.len.ilog2()),
        LegKind::Stages(Butterfly::Gray, _) => format!("xor of {} in Gray order", leg.len),
        LegKind::Stages(Butterfly::Ntt, _) if leg.is_negacyclic(width) => {
            format!("negacyclic ntt:{}", leg.len)
        }
        LegKind::Stages(Butterfly::Ntt, _) => format!("ntt:{}", leg.len),
        LegKind::Scan { reversed } => format!("{}:{}", if reversed { "min" } else { "max" }, leg.len),
        LegKind::Matrix(_) => format!("matrix:{0}x{0}", leg.len),
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (planes, mid) = (self.target.shape[PLANE], self.target.shape[MID]);
        match &self.kernel {
            Kernel::Fill(residue) => write!(out, "fill with {residue}"),
            Kernel::Map { mode, factor } => {
                write!(out, "{} {factor} x source", format!("{mode:?}").to_lowercase())
            }
            Kernel::Divide { divisor, .. } => write!(out, "divide exactly by {divisor}"),
            Kernel::Transform(transform) => {
                let middle = match transform.middle {
                    Middle::Nothing => None,
                    Middle::Convolve | Middle::Multiply => Some("product"),
                    Middle::Power(_) => Some("power"),
                    Middle::WithinWords { .. } => Some("stages within words"),
                };
                let parts = [
                    transform.forward.then_some("forward"),
                    middle,
                    transform.backward.then_some("backward"),
                ];
                let names: Vec<String> =
                    transform.legs.iter().rev().map(|leg| leg_name(leg, self.domain.width())).collect();
                let legs: Vec<String> =
                    names.chunk_by(PartialEq::eq).map(|run| format!("{} x {}", run.len(), run[0])).collect();
                write!(
                    out,
                    "{} [{}]",
                    parts.into_iter().flatten().collect::<Vec<_>>().join(", "),
                    legs.join(", ")
                )
            }
            Kernel::Permute(_) => write!(out, "reorder a digit of {mid}"),
            Kernel::Reverse => write!(out, "reverse {} bits of the index", (planes * mid).ilog2()),
            Kernel::Rotate { .. } => write!(out, "add:{mid} by rotations of {planes} planes"),
            Kernel::Multiply => write!(out, "product of {planes} plane(s)"),
            Kernel::Binomial { shift, bit } => {
                write!(out, "factor 1 + x^{shift} for bit {bit} of the counts")
            }
            Kernel::Gather { top } => write!(out, "gather the subsets of {top:#b}"),
            Kernel::Scatter { top } => write!(out, "scatter to the supersets of {top:#b}"),
            Kernel::Ranked => write!(out, "ranked product over {} bits", mid.ilog2()),
            Kernel::Direct => write!(out, "direct sum over {} bits", mid.ilog2()),
            Kernel::Recurrence => write!(out, "recurrence over {} bits", mid.ilog2()),
            Kernel::Select(_) => {
                write!(out, "the greatest {} of each {}", mid / RECORD, self.sources[0].shape[MID])
            }
            Kernel::Merge { .. } => write!(out, "merge lists into the greatest {}", mid / RECORD),
            Kernel::Signs => write!(out, "unpack bits as signs"),
            Kernel::Abs => write!(out, "absolute values"),
            Kernel::Widen(from) => write!(out, "widen from {from}"),
            Kernel::Reduce { reduction, .. } => {
                write!(out, "{} of each {}", reduction.name(), self.sources[0].shape[MID])
            }
        }?;
        write!(out, ": {} entries {}", self.target.entries(), self.domain)
    }
}
