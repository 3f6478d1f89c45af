//! The steps that are one dispatch with a thread for each entry of the target.

use super::copies::FusedCopies;
use super::{Args, Bound, Effort, Lowering, Shader};
use crate::algebra::wrapping_inverse;
use crate::plan::program::{Kernel, Mode, Step};
use crate::plan::sets::{SetsOfSize, subsets};
use crate::plan::view::{MID, PLANE, View};

/// The bits of `top` whose subsets one gather runs over. llvmpipe cuts a loop off after 65535 turns.
const GATHER_BITS: u32 = 12;

impl Lowering<'_> {
    pub(super) fn step(&mut self, step: &Step) {
        let Step { target, sources, domain, .. } = step;
        let target = *target;
        self.domain = *domain;
        let mut buffers: Vec<usize> = [target].iter().chain(sources).map(|view| view.buffer).collect();
        let (planes, entries) = (target.shape[PLANE], target.entries());
        let both = || Args::between(target, sources[0]);
        let (shader, args, effort) = match &step.kernel {
            Kernel::Transform(transform) => {
                return self.transform(transform, target, sources.first().copied(), FusedCopies::default());
            }
            Kernel::Reverse => return self.reverse(target),
            Kernel::Ranked => return self.ranked(target, sources[0], sources[1]),
            Kernel::Direct => return self.direct(target, sources[0], sources[1]),
            Kernel::Recurrence => return self.recurrence(target, sources[0], sources[1]),
            Kernel::Map { mode, factor } => return self.map(target, sources[0], *mode, *factor),
            Kernel::Gather { top } => return self.gather(target, sources[0], *top),
            Kernel::Scatter { top } => return self.scatter(target, sources[0], *top),
            &Kernel::Select(number) => return self.select(target, sources[0], number),
            &Kernel::Merge { number, list_len, span } => {
                return self.merge(target, sources[0], number, list_len, span);
            }
            Kernel::Signs => return self.signs(target, sources[0]),
            Kernel::Abs => return self.convert(target, sources[0], None),
            &Kernel::Widen(from) => return self.convert(target, sources[0], Some(from)),
            &Kernel::Reduce { reduction, number } => {
                return self.reduce(target, sources[0], reduction, number);
            }
            Kernel::Fill(value) => {
                let args = Args::grid(target.shape).view("dest", target);
                (
                    Shader::Fill,
                    args.wide("value", domain.stored(domain.reduce(u128::from(*value)))),
                    self.effort(0, entries),
                )
            }
            &Kernel::Divide { divisor, signed } => {
                let twos = divisor.trailing_zeros();
                let args = both().wide("odd_inverse", wrapping_inverse((divisor >> twos).into()));
                let in_place = reads_in_place(target, sources[0]);
                buffers.truncate(if in_place { 1 } else { 2 });
                let args = args.word("twos", twos).word("dest_width", target.width).word("is_signed", signed);
                let moved = entries * (domain.width() + target.width);
                (Shader::Divide { in_place }, args, Effort { work: 4, moved })
            }
            Kernel::Permute(order) => {
                buffers.push(self.launch.program.add_table(order));
                (Shader::Permute, both(), self.effort(8, 3 * entries))
            }
            Kernel::Rotate { root, negacyclic } => {
                let (order, len) = (planes << u32::from(*negacyclic), sources[0].shape[MID]);
                let args = both().divisor("order", order).word("root", root % order);
                let effort = self.effort(3 * len, (len + 1) * entries);
                (Shader::Rotate, args.word("planes", planes).word("len", len), effort)
            }
            Kernel::Multiply => {
                let args = both().view("other", sources[1]).wide("factor", domain.encoder());
                let effort = self.effort(planes * self.product_work(), (2 * planes + 1) * entries);
                (Shader::Multiply, args.word("planes", planes), effort)
            }
            Kernel::Binomial { shift, bit } => {
                let args = both().view("counts", sources[1]).word("planes", planes);
                let effort = Effort { work: 4, moved: entries * (3 * domain.width() + 1) };
                (Shader::Binomial, args.word("shift", *shift).word("bit", *bit), effort)
            }
        };
        self.push_grid(shader, Bound::of(&buffers), args, effort);
    }

    /// In `Multiply` mode the target may hold any words too.
    pub(super) fn map(&mut self, target: View, source: View, mode: Mode, factor: u128) {
        let domain = self.domain;
        let factor = domain.encode(domain.reduce(factor));
        let factor = if mode == Mode::Multiply { domain.encode(factor) } else { factor };
        let target_accesses = if mode == Mode::Set { 1 } else { 2 };
        let moved = target.entries() * (source.width + target_accesses * domain.width());
        let mode: u32 = match mode {
            Mode::Set => 0,
            Mode::Add => 1,
            Mode::Multiply => 2,
        };
        let args = Args::between(target, source)
            .wide("factor", domain.stored(factor))
            .wide("high_factor", domain.mul(factor, domain.reduce(1 << 32)))
            .word("source_width", source.width)
            .word("mode", mode);
        let in_place = reads_in_place(target, source);
        let buffers =
            Bound { target: target.buffer, sources: [(!in_place).then_some(source.buffer), None, None] };
        self.push_grid(
            Shader::Map { in_place },
            buffers,
            args,
            Effort { work: 2 * self.product_work(), moved },
        );
    }

    fn gather(&mut self, target: View, source: View, top: u64) {
        let high = (0..GATHER_BITS).fold(top, |rest, _| rest & rest.wrapping_sub(1));
        let low = top ^ high;
        let planes = target.shape[PLANE];
        for fixed in subsets(high) {
            let args = Args::between(target, source)
                .word("fixed", fixed)
                .word("varied", low)
                .word("adds", fixed != 0);
            let work = self.product_work() << low.count_ones();
            let terms = subsets_smaller_than(planes.saturating_sub(fixed.count_ones().into()), low);
            let sums = if fixed == 0 { planes } else { 2 * planes };
            let effort = self.effort(work, (terms + sums) * (target.entries() / planes));
            self.push_grid(Shader::Gather, Bound::of(&[target.buffer, source.buffer]), args, effort);
        }
    }

    fn scatter(&mut self, target: View, source: View, top: u64) {
        let varied = (target.shape[PLANE] - 1) & !top;
        let mut supersets = target.shape;
        supersets[PLANE] = 1 << varied.count_ones();
        let args = Args::grid(supersets).view("dest", target).view("source", source);
        let args = args.word("top", top).word("varied", varied).word("source_planes", source.shape[PLANE]);
        let terms = subsets_smaller_than(source.shape[PLANE], varied);
        let sums = if top == 0 { supersets[PLANE] } else { 2 * supersets[PLANE] };
        let lines = target.entries() / target.shape[PLANE];
        let effort = self.effort(varied.count_ones().into(), (terms + sums) * lines);
        self.push_grid(Shader::Scatter, Bound::of(&[target.buffer, source.buffer]), args, effort);
    }
}

/// How many subsets of a set have fewer elements than `size`.
fn subsets_smaller_than(size: u64, set: u64) -> u64 {
    let bits = set.count_ones();
    (0..(bits + 1).min(size as u32)).map(|size| SetsOfSize { bits, size }.count()).sum()
}

fn reads_in_place(target: View, source: View) -> bool {
    let in_place = target.buffer == source.buffer;
    assert!(!in_place || target.width == source.width, "a buffer holds entries of one width at a time");
    in_place
}
