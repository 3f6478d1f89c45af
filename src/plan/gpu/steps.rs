//! The steps that are one dispatch with a thread for each entry of the target.

use super::{Args, Bound, Lowering, Shader};
use crate::algebra::wrapping_inverse;
use crate::plan::program::{Kernel, Mode, Step};
use crate::plan::view::{MID, PLANE, View};

/// The bits of `top` whose subsets one gather runs over. llvmpipe cuts a loop off after 65535 turns.
const GATHER_BITS: u32 = 12;

impl Lowering<'_> {
    pub(super) fn step(&mut self, step: &Step) {
        let Step { target, sources, ring, .. } = step;
        let target = *target;
        let mut buffers: Vec<usize> = [target].iter().chain(sources).map(|view| view.buffer).collect();
        let planes = target.shape[PLANE];
        let both = || views(target, sources[0]);
        let (shader, args, work) = match &step.kernel {
            Kernel::Transform(transform) => {
                return self.transform(transform, target, sources.first().copied());
            }
            Kernel::Ranked => return self.ranked(target, sources[0], sources[1]),
            Kernel::Map { mode, factor } => return self.map(target, sources[0], *mode, *factor),
            Kernel::Gather { top } => return self.gather(target, sources[0], *top),
            Kernel::Scatter { top } => return self.scatter(target, sources[0], *top),
            Kernel::Fill(value) => {
                let args = Args::grid(target.shape).view("dest", target);
                (Shader::Fill, args.wide("value", u128::from(*value) % ring.modulus), 0)
            }
            Kernel::Divide(divisor) => {
                let twos = divisor.trailing_zeros();
                let args = both().wide("odd_inverse", wrapping_inverse((divisor >> twos).into()));
                let in_place = reads_in_place(target, sources[0]);
                buffers.truncate(if in_place { 1 } else { 2 });
                (Shader::Divide { in_place }, args.word("twos", twos).word("dest_width", target.width), 4)
            }
            Kernel::Permute(order) => {
                buffers.push(self.launch.program.add_table(order));
                (Shader::Permute, both(), 8)
            }
            Kernel::Rotate { root, negacyclic } => {
                let (order, len) = (planes << u32::from(*negacyclic), sources[0].shape[MID]);
                let args = both().divisor("order", order).word("root", root % order);
                (Shader::Rotate, args.word("planes", planes).word("len", len), 3 * len)
            }
            Kernel::Multiply => {
                let args = both().view("other", sources[1]).wide("factor", ring.encode(ring.one));
                (Shader::Multiply, args.word("planes", planes), planes * self.product_work())
            }
            Kernel::Binomial { shift, bit } => {
                let args = both().view("counts", sources[1]).word("planes", planes);
                (Shader::Binomial, args.word("shift", *shift).word("bit", *bit), 4)
            }
        };
        self.push_grid(shader, Bound::of(&buffers), args, work);
    }

    /// In `Multiply` mode the target may hold any words too.
    pub(super) fn map(&mut self, target: View, source: View, mode: Mode, factor: u128) {
        let ring = self.ring;
        let factor = ring.encode(factor % ring.modulus);
        let factor = if mode == Mode::Multiply { ring.encode(factor) } else { factor };
        let mode: u32 = match mode {
            Mode::Set => 0,
            Mode::Add => 1,
            Mode::Multiply => 2,
        };
        let args = views(target, source)
            .wide("factor", factor)
            .wide("high_factor", ring.mul(factor, (1 << 32) % ring.modulus))
            .word("source_width", source.width)
            .word("mode", mode);
        let in_place = reads_in_place(target, source);
        let buffers = Bound { target: target.buffer, sources: [(!in_place).then_some(source.buffer), None] };
        self.push_grid(Shader::Map { in_place }, buffers, args, 2 * self.product_work());
    }

    fn gather(&mut self, target: View, source: View, top: u64) {
        let high = (0..GATHER_BITS).fold(top, |rest, _| rest & rest.wrapping_sub(1));
        let low = top ^ high;
        let subsets = std::iter::successors(Some(high), |&it| (it > 0).then(|| (it - 1) & high));
        for fixed in subsets {
            let args =
                views(target, source).word("fixed", fixed).word("varied", low).word("adds", fixed != high);
            let work = self.product_work() << low.count_ones();
            self.push_grid(Shader::Gather, Bound::of(&[target.buffer, source.buffer]), args, work);
        }
    }

    fn scatter(&mut self, target: View, source: View, top: u64) {
        let varied = (target.shape[PLANE] - 1) & !top;
        let mut supersets = target.shape;
        supersets[PLANE] = 1 << varied.count_ones();
        let args = Args::grid(supersets).view("dest", target).view("source", source);
        let args = args.word("top", top).word("varied", varied).word("source_planes", source.shape[PLANE]);
        self.push_grid(
            Shader::Scatter,
            Bound::of(&[target.buffer, source.buffer]),
            args,
            varied.count_ones().into(),
        );
    }
}

fn reads_in_place(target: View, source: View) -> bool {
    let in_place = target.buffer == source.buffer;
    assert!(!in_place || target.width == source.width, "a buffer holds entries of one width at a time");
    in_place
}

/// How the arguments of most shaders begin.
pub(super) fn views(target: View, source: View) -> Args {
    Args::grid(target.shape).view("dest", target).view("source", source)
}
