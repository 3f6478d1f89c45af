//! Copies that are fused into a transform's passes: padding into the first, and the copy out into the last.
//!
//! A load waits until a step needs its buffers. If that is a transform of its lines, the first pass makes the copy.

use super::Lowering;
use crate::plan::program::{Group, Kernel, LegKind, Middle, Step, uses_what_is_written};
use crate::plan::shortcut::{Overlay, Shortcut};
use crate::plan::view::View;

/// A [`Shortcut::Load`] that has not been done yet.
pub(super) struct Waiting<'a> {
    pub overlay: Overlay,
    pub factor: u128,
    /// They do it, if no pass does.
    pub steps: &'a [Step],
}

impl Waiting<'_> {
    /// Whether it matters if the load is done before these steps or after them.
    pub fn collides(&self, steps: &[Step]) -> bool {
        uses_what_is_written(self.steps, steps) || uses_what_is_written(steps, self.steps)
    }
}

/// The copies that the passes of one transform make as they load and store.
#[derive(Clone, Copy, Default)]
pub(super) struct FusedCopies {
    pub load: Option<Overlay>,
    pub source_load: Option<Overlay>,
    /// What the loads multiply by, together.
    pub factor: Option<u128>,
    pub store: Option<Overlay>,
}

/// Whether an overlay's lines are the rows of a transform's view, and its own rows can be moved as they are.
fn covers(overlay: &Overlay, view: View) -> bool {
    let place = |it: View| (it.buffer, it.offset, it.rows(), it.row_len());
    place(overlay.lines) == place(view) && overlay.rows.width == 1
}

impl<'a> Lowering<'a> {
    pub(super) fn make_waiting_copies(&mut self, is_due: impl Fn(&Waiting) -> bool) {
        let due: Vec<Waiting> = self.waiting.extract_if(.., |copy| is_due(copy)).collect();
        due.iter().flat_map(|copy| copy.steps).for_each(|step| self.step(step));
    }

    /// Whether a step is a transform that begins and ends with a fused pass.
    pub(super) fn can_fuse_copies(&self, step: &Step) -> bool {
        let Kernel::Transform(transform) = &step.kernel else { return false };
        let tiling = self.launch.tiling;
        let legs = &transform.legs;
        let only_stages = legs.iter().all(|leg| matches!(leg.kind, LegKind::Stages(..)) && leg.len > 1);
        let ends_in_passes = match transform.middle {
            Middle::Nothing => transform.forward || transform.backward,
            _ => transform.forward && transform.backward,
        };
        // A product pass that makes copies binds both factors, the twiddles and the target.
        let binds_enough = tiling.storage_buffers >= 4;
        !tiling.per_stage
            && step.domain.width() == 1
            && !legs.is_empty()
            && only_stages
            && ends_in_passes
            && binds_enough
    }

    /// The overlay of the group after a transform, if that copies its result out.
    pub(super) fn store_after(&self, step: &Step, next: &Group) -> Option<Overlay> {
        let Group::Shortcut(Shortcut::Store(overlay), steps) = next else { return None };
        let buffer = overlay.rows.buffer;
        let mut in_use =
            step.views().chain(self.waiting.iter().flat_map(|it| it.steps).flat_map(Step::views));
        let is_free = in_use.all(|view| view.buffer != buffer);
        (is_free && steps[0].domain == step.domain && covers(overlay, step.target)).then_some(*overlay)
    }

    /// Lowers a transform that [can fuse](Self::can_fuse_copies) copies, with the loads that wait for it.
    pub(super) fn transform_with_copies(&mut self, step: &Step, store: Option<Overlay>) {
        let Kernel::Transform(transform) = &step.kernel else {
            unreachable!("only a transform fuses copies")
        };
        let load = self.take_load(step, step.target);
        // A product pass that is the only one cannot load the source from afar and the target in place.
        let moves = load.is_some() || store.is_some();
        let source_load =
            (moves && step.ruins_source()).then(|| self.take_load(step, step.sources[0])).flatten();
        self.make_waiting_copies(|copy| copy.collides(std::slice::from_ref(step)));

        self.domain = step.domain;
        let factors = load.iter().chain(&source_load).map(|copy| copy.factor);
        let copies = FusedCopies {
            factor: factors.reduce(|one, other| step.domain.mul(one, other)),
            load: load.map(|copy| copy.overlay),
            source_load: source_load.map(|copy| copy.overlay),
            store,
        };
        self.transform(transform, step.target, step.sources.first().copied(), copies);
    }

    fn take_load(&mut self, step: &Step, view: View) -> Option<Waiting<'a>> {
        let is_for_view = |copy: &Waiting| {
            covers(&copy.overlay, view)
                && copy.steps[0].domain == step.domain
                && !step.writes(copy.overlay.rows.buffer)
        };
        self.waiting.iter().position(is_for_view).map(|place| self.waiting.remove(place))
    }
}
