//! Inputs of packed bits.

use super::builder::Builder;
use super::dimensions::Resize;
use crate::Op;
use crate::algebra::Domain;
use crate::plan::packing::WORD_BITS;
use crate::plan::program::{Butterfly, Kernel, Leg, LegKind, Middle, Transform};
use crate::plan::request::Request;
use crate::plan::view::View;

impl Builder<'_> {
    /// A transform modulo 2. The five lowest stages work within each word, and those above are an ordinary transform of
    /// words. It gives the output.
    pub fn packed_transform(&mut self, request: &Request, input: View) -> View {
        let (domain, reversed) = (Domain::PackedBits, request.job.op() == Some(&Op::And));
        let (words, padded) = (input.row_len(), request.work_len / WORD_BITS);
        let array = self.resized(domain, input, &[Resize { from: words, to: padded, repeats: false }]);

        let butterfly = if reversed { Butterfly::And } else { Butterfly::Or };
        let leg = |bit: u32| Leg { kind: LegKind::Stages(butterfly, None), len: 2, stride: 1 << bit };
        let legs = (0..padded.ilog2()).rev().map(leg).collect();
        let middle = Middle::WithinWords { stages: request.line_len().min(WORD_BITS).ilog2(), reversed };
        self.transform_step(domain, Transform { middle, ..Transform::one_way(legs, false, 1) }, array, &[]);

        self.resized(domain, array, &[Resize { from: padded, to: words, repeats: false }])
    }

    /// An array with the entry (-1)^b for each bit b.
    pub fn signs(&mut self, domain: Domain, words: View) -> View {
        let signs = self.fresh(domain.width(), words.rows(), WORD_BITS * words.row_len());
        let [target, source] = [(signs, WORD_BITS), (words, 1)]
            .map(|(array, len)| array.reshape([1, 1, words.entries(), len, 1]));
        self.step(Kernel::Signs, domain, target, &[source]);
        signs
    }
}
