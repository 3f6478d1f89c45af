//! Words the refusal of a job that no route fits.
//!
//! Each figure is found by planning again with other limits, so granting it is enough.

use super::lower::Planning;
use super::place::{self, GpuLimits, Limits, Place};
use super::request::Request;
use super::route::Route;
use crate::Error;
use crate::memory::Bytes;
use crate::setting::Setting;
use crate::setting::Term::FromFiles;

/// More bytes than any job can use, and few enough to add up.
const PLENTY: u64 = 1 << 60;

pub fn refusal(request: &Request, place: Place, limits: Limits, planning: Planning) -> Error {
    let route = |limits| Some(place::find(request, place, limits, planning).ok()??.value);
    let job = format!("{} on {} entries", request.job, request.rows() * request.work_len);
    let (mut lacks, mut granted) = (Vec::new(), limits);

    let any_memory = Limits { memory: u64::MAX, ..limits };
    if let Some(gpu) = limits.gpu.filter(|_| route(any_memory).is_none()) {
        let with_budget = |budget| Limits { gpu: Some(GpuLimits { budget, ..gpu }), ..any_memory };
        let Some((budget, _)) = least_above(gpu.budget, |budget| route(with_budget(budget))) else {
            return Error::TooLarge(format!(
                "{job} needs an array that cannot be cut to fit this GPU's largest binding, {}; run it on the CPU",
                Bytes(gpu.binding)
            ));
        };
        granted.gpu = with_budget(budget).gpu;
        lacks.push(format!(
            "needs {} of GPU memory at once, but may use {}; raise {}, or run it on the CPU",
            Bytes(budget),
            Bytes(gpu.budget),
            Setting::GpuMemory
        ));
    }
    if (lacks.is_empty() || route(granted).is_none())
        && let Some((enough, fitted)) =
            least_above(limits.memory, |memory| route(Limits { memory, ..granted }))
    {
        // What the route holds is the exact figure, unless finding that route took more room.
        let held = place.memory(&fitted, limits.threads);
        let needed = if route(Limits { memory: held, ..granted }).is_some() { held } else { enough };
        let streaming = match place == Place::Memory && request.job.can_stream() {
            true if request.job.is_over_subsets() => format!(". {FromFiles}, it can stream through the disk"),
            true => format!(". {FromFiles}, a job over axes needs room only for its longest axis"),
            false => String::new(),
        };
        let fewer =
            if request.top_count() > Some(1) { ". Fewer of the greatest entries may need less" } else { "" };
        lacks.push(format!(
            "needs {} of memory at once, but may use {}; raise {}, or free some{streaming}{fewer}",
            Bytes(needed),
            Bytes(limits.memory),
            Setting::Memory
        ));
    }
    Error::TooLarge(format!("{job} {}", lacks.join(". It also ")))
}

/// The least bytes that have a route, to within a hundredth, given a number that has none.
fn least_above(too_few: u64, route: impl Fn(u64) -> Option<Route>) -> Option<(u64, Route)> {
    let (mut too_few, mut enough, mut found) = (too_few.clamp(1, PLENTY), PLENTY, route(PLENTY)?);
    while enough - too_few > 1 + too_few / 100 {
        let middle = ((u128::from(too_few) * u128::from(enough)).isqrt() as u64).max(too_few + 1);
        match route(middle) {
            Some(smaller) => (enough, found) = (middle, smaller),
            None => too_few = middle,
        }
    }
    Some((enough, found))
}
