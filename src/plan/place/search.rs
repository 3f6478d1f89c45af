//! Tries a job's lowerings and routes in turn, from where its arrays are.

use super::bindings::Bindings;
use super::placer::Placer;
use super::rows;
use crate::Result;
use crate::plan::lower::{Granularity, Noted, Planning, lower};
use crate::plan::program::Program;
use crate::plan::request::Request;
use crate::plan::route::{Phase, Route};
use crate::plan::tiles::{Fit, Tiles, bundles, largest};
use crate::plan::view::ROW;
use crate::plan::{choices, table};

/// `None` if nothing fits.
pub type Found = Result<Option<Noted<Route>>>;

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub placer: Placer,
    pub request: &'a Request,
    pub planning: Planning<'a>,
}

impl Search<'_> {
    pub fn in_memory(&self) -> Found {
        if let found @ Some(_) = self.a_few_rows_at_a_time()? {
            return Ok(found);
        }
        match &self.placer.gpu {
            None => self.on_cpu(),
            Some(gpu) => self.through_gpu(gpu),
        }
    }

    /// For a batch of which only the greatest entries are wanted, so that it need never hold all of its result.
    fn a_few_rows_at_a_time(&self) -> Found {
        let (placer, request) = (self.placer, self.request);
        let most = choices::rows_at_once(request, placer.threads, placer.gpu.is_none());
        if most == request.rows() {
            return Ok(None);
        }
        let memory = placer.memory.saturating_sub(request.end_bytes());
        Search { placer: Placer { memory, spares_inputs: false, ..placer }, ..*self }.in_copied_rows(most)
    }

    /// Copies as many rows as fit to RAM of their own, up to `most`, where they take their best route.
    fn in_copied_rows(&self, most: u64) -> Found {
        let request = self.request;
        self.most_rows(most, |rows| {
            let part = Search { request: &request.with_rows(rows), ..*self }.in_memory()?;
            let found =
                part.map(|Noted { value, notes }| Noted { value: rows::copied(request, rows, value), notes });
            Ok(Fit::well_if_any(found))
        })
    }

    fn on_cpu(&self) -> Found {
        let (placer, choices) = (self.placer, choices::for_cpu(self.request, self.placer.threads));
        for choice in &choices {
            let placer = Placer { memory: placer.memory.min(choice.most_bytes), ..placer };
            if let found @ Some(_) =
                self.first([choice.granularity], |program| placer.admit(Route::cpu(program)))?
            {
                return Ok(found);
            }
        }
        self.by_rows(Granularity { branches: 1, ..choices[0].granularity }, |rows, part| {
            Fit::well_if_any(placer.admit(rows::copied(self.request, rows, Route::cpu(part))))
        })
    }

    fn through_gpu(&self, gpu: &Bindings) -> Found {
        let (placer, request) = (self.placer, self.request);
        let choices = choices::for_tiles(request);
        if request.with_rows(1).least_bytes() <= gpu.limits.budget {
            for granularity in choices::for_gpu(request, gpu.limits.tiling.per_stage) {
                let whole = |program| placer.admit(rows::in_one_tile(gpu.whole(&program).any()?));
                if let found @ Some(_) = self.first([granularity], whole)? {
                    return Ok(found);
                }
                let some_rows = |rows, part| {
                    gpu.whole(&part).and_then(|it| placer.admit(rows::uploaded(request, rows, it)))
                };
                if let found @ Some(_) = self.by_rows(granularity, some_rows)? {
                    return Ok(found);
                }
            }
            // Copying every block of a subset convolution for each point of its loop would cost more than streaming.
            let splittable = choices.iter().copied().filter(|_| !request.job.is_over_subsets());
            let split = |program| placer.admit(rows::in_one_tile(gpu.split(&program)?));
            if let found @ Some(_) = self.first(splittable, split)? {
                return Ok(found);
            }
        }
        self.first(choices, |program| {
            let spare = placer.spare_beside(&program, table::bytes(&program.tables()));
            placer.admit(gpu.streamed(program, spare)?)
        })
    }

    pub fn on_disk(&self) -> Found {
        let (placer, request) = (self.placer, self.request);
        let whole_rows = self.in_copied_rows(request.rows())?;
        if whole_rows.is_some() {
            return Ok(whole_rows);
        }
        self.first(choices::for_disk(request, placer.gpu.is_none()), |program| {
            // Every table stays in memory throughout.
            let table_bytes = table::bytes(&program.tables());
            let fit = |_: &Tiles, tile: Program| {
                let spare = placer.spare_beside(&tile, table_bytes);
                let fits =
                    |route: &Route| 4 * route.tile_words(placer.threads) + table_bytes <= placer.memory;
                Fit::well_if_any(placer.route(tile, spare).filter(fits))
            };
            let mut phases = Vec::new();
            for bundle in bundles(&program) {
                phases.extend(bundle.tiled(&fit)?.into_iter().map(Phase::Copied));
            }
            Some(Route { program, phases: Some(phases) })
        })
    }

    /// A route of one tile, whose work can be done on arrays that stay on the GPU.
    pub fn resident(&self) -> Found {
        let Some(gpu) = self.placer.gpu else { return Ok(None) };
        let whole = |program| gpu.whole(&program).any().map(rows::in_one_tile);
        let split = |program| gpu.split(&program).map(rows::in_one_tile);
        match self.first(choices::for_gpu(self.request, gpu.limits.tiling.per_stage), whole)? {
            None => self.first(choices::for_tiles(self.request), split),
            found => Ok(found),
        }
    }

    /// The first lowering that `place` finds a route for.
    fn first(
        &self,
        choices: impl IntoIterator<Item = Granularity>,
        place: impl Fn(Program) -> Option<Route>,
    ) -> Found {
        for granularity in choices {
            let Noted { value: program, notes } = lower(self.request, granularity, self.planning)?;
            if let Some(route) = place(program) {
                return Ok(Some(Noted { value: route, notes }));
            }
        }
        Ok(None)
    }

    /// One lowering on as many rows at a time as fit. `fit` gets their number and their program.
    fn by_rows(&self, granularity: Granularity, fit: impl Fn(u64, Program) -> Fit<Route>) -> Found {
        self.most_rows(self.request.rows(), |rows| {
            let Noted { value: part, notes } =
                lower(&self.request.with_rows(rows), granularity, self.planning)?;
            Ok(fit(rows, part).and_then(|route| Some(Noted { value: route, notes })))
        })
    }

    fn most_rows(&self, most: u64, fit: impl Fn(u64) -> Result<Fit<Noted<Route>>>) -> Found {
        let mut failure = None;
        let found = largest([1, most, 1, 1, 1], |tile| {
            fit(tile[ROW]).unwrap_or_else(|error| {
                failure = Some(error);
                Fit::No
            })
        });
        match (found, failure) {
            (None, Some(error)) => Err(error),
            (found, _) => Ok(found.map(|(_, route)| route)),
        }
    }
}
