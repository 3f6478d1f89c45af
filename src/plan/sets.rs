//! Lists of sets, as bitmasks.

/// The subsets of a set, from the empty one up.
pub fn subsets(set: u64) -> impl Iterator<Item = u64> + Clone {
    std::iter::successors(Some(0), move |&part| (part != set).then(|| part.wrapping_sub(set) & set))
}

/// The sets that have `size` of the lowest `bits` elements, in rising order. Both engines share out a direct sum by these,
/// since they all have equally many subsets.
#[derive(Clone, Copy)]
pub struct SetsOfSize {
    pub bits: u32,
    pub size: u32,
}

impl SetsOfSize {
    pub fn count(self) -> u64 {
        (0..u64::from(self.size)).fold(1, |count, taken| count * (u64::from(self.bits) - taken) / (taken + 1))
    }

    /// The set at this place in the list. `shaders/direct/sets.wgsl` finds it in the same way.
    pub fn at(self, mut place: u64) -> u64 {
        let (mut set, mut size, mut count) = (0, u64::from(self.size), self.count());
        for bits in (1..=u64::from(self.bits)).rev() {
            // Those that lack the highest element come first.
            let without = count * (bits - size) / bits;
            if place < without {
                count = without;
            } else {
                set |= 1 << (bits - 1);
                (place, count, size) = (place - without, count - without, size - 1);
            }
        }
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_list_has_the_sets_that_trying_every_mask_finds() {
        for (bits, size) in (0..8).flat_map(|bits| (0..=bits).map(move |size| (bits, size))) {
            let list = SetsOfSize { bits, size };
            let masks = (0..1u64 << bits).filter(|set| set.count_ones() == size);
            assert!((0..list.count()).map(|place| list.at(place)).eq(masks), "{size} of {bits}");
        }
        assert!(subsets(0b101101).eq((0..64).filter(|part| part & !0b101101 == 0)));
    }
}
