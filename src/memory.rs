//! Host memory: large aligned buffers, and how much more the machine can give.

use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use crate::{Error, Result};

const LINE_WORDS: usize = 16;
const HUGE_PAGE: usize = 2 << 20;

/// Words that start on a cache line, so that no vector load straddles two.
#[derive(Debug, Default)]
pub struct AlignedWords {
    words: Vec<u32>,
    start: usize,
    len: usize,
}

impl AlignedWords {
    pub fn zeroed(len: usize) -> Result<Self> {
        // A large buffer lies in whole huge pages. The rest of the slack is never touched, and costs nothing.
        let align = if len >= HUGE_PAGE / 8 { HUGE_PAGE / 4 } else { LINE_WORDS };
        let words: Vec<u32> = zeroed(len.saturating_add(2 * align))?;
        let start = words.as_ptr().addr().wrapping_neg() / 4 % align;
        Ok(Self { words, start, len })
    }
}

impl Deref for AlignedWords {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.words[self.start..][..self.len]
    }
}

impl DerefMut for AlignedWords {
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.words[self.start..][..self.len]
    }
}

/// A vector of zeros on huge pages where the system has them, or an error where `vec!` would abort.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    let mut values = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| {
        let bytes = Bytes((len as u64).saturating_mul(size_of::<T>() as u64));
        Error::TooLarge(format!("could not allocate {bytes}; free some memory, or stream from files"))
    })?;
    ask_for_huge_pages(&mut values);
    Ok(values)
}

/// Touching small pages for the first time costs as much as a transform.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(values: &mut [T]) {
    let start = values.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(values).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `values`, and this advice changes no contents.
        unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}

/// The bytes that this process can still take, by the machine and by every cgroup above it. Only Linux tells.
pub fn available() -> Option<u64> {
    available_from(&|path| std::fs::read_to_string(path).ok())
}

fn available_from(read: &dyn Fn(&str) -> Option<String>) -> Option<u64> {
    let field = |path: &str, name: &str| -> Option<u64> {
        read(path)?.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
    };
    let mut rooms = vec![field("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10)];
    for line in read("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, limit, usage, cache, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("", "max", "current", "", group),
            [_, "memory", group] => ("/memory", "limit_in_bytes", "usage_in_bytes", "total_", group),
            _ => continue,
        };
        rooms.extend(std::path::Path::new(group).ancestors().map(|folder| {
            let file = |name| format!("/sys/fs/cgroup{root}{}/memory.{name}", folder.display());
            // The page cache counts as used, but gives way.
            let cached = ["inactive_file ", "active_file "]
                .map(|name| field(&file("stat"), &format!("{cache}{name}")).unwrap_or(0));
            let used = field(&file(usage), "")?.saturating_sub(cached[0] + cached[1]);
            Some(field(&file(limit), "")?.saturating_sub(used))
        }));
    }
    rooms.into_iter().flatten().min()
}

/// A size, printed for people.
pub struct Bytes(pub u64);

impl std::fmt::Display for Bytes {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let unit = (self.0.max(1).ilog2() / 10).min(4);
        let amount = (10.0 * self.0 as f64 / (1u64 << (10 * unit)) as f64).ceil() / 10.0;
        write!(out, "{amount} {}", ["bytes", "KiB", "MiB", "GiB", "TiB"][unit as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_cgroup_bounds_the_available_memory_and_its_cache_gives_way() {
        let files = [
            ("/proc/meminfo", "MemTotal: 900 kB\nMemAvailable: 800 kB\n"),
            ("/proc/self/cgroup", "0::/jobs/one\n"),
            ("/sys/fs/cgroup/jobs/one/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/one/memory.current", "100\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "5000\n"),
            ("/sys/fs/cgroup/jobs/memory.current", "3000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 2500\ninactive_file 400\nactive_file 100\n"),
        ];
        let among = |count: usize| {
            available_from(&|path| files[..count].iter().find(|it| it.0 == path).map(|it| it.1.to_owned()))
        };
        assert_eq!((among(0), among(4), among(7)), (None, Some(800 << 10), Some(2500)));
    }
}
