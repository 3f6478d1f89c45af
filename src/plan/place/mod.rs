//! Finds a job a route within its limits, preferring those that move the least data.
//!
//! Which routes are tried never depends on how much RAM is allowed, and each is judged by all that it holds. So
//! more memory never turns a route into a refusal.

mod bindings;
mod limits;
mod placer;
mod rows;
mod search;

pub use bindings::GpuLimits;
pub use limits::{Limits, Place};

use super::lower::Planning;
use super::program::Program;
use super::request::Request;
use super::route::Route;
use placer::Placer;
use search::{Found, Search};

/// The best route for a job.
pub fn find(request: &Request, place: Place, limits: Limits, planning: Planning) -> Found {
    let usual = Placer::new(limits);
    let roomy = (place == Place::Memory && limits.memory < u64::MAX)
        .then_some(Placer { spares_inputs: true, ..usual });
    for placer in roomy.into_iter().chain([usual]).chain(usual.squeezed()) {
        let search = Search { placer, request, planning };
        let found = match place {
            Place::Memory => search.in_memory(),
            Place::Files => search.on_disk(),
            Place::Gpu => search.resident(),
        }?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// A route for a program that is already lowered, if the GPU's limits allow one.
pub fn reroute(program: Program, limits: Limits) -> Option<Route> {
    Placer::new(limits).route(program, u64::MAX)
}
