//! How much more memory this process can take.

use std::path::Path;

/// Less than this many bytes is taken without asking, which would take longer than using them.
pub const SURELY_AVAILABLE: u64 = 16 << 20;

/// In bytes: the least that the machine allows, and on Linux any cgroup or `ulimit`.
pub fn available() -> Option<u64> {
    let files = KernelFiles(&|path| std::fs::read_to_string(path).ok());
    let limits = if cfg!(target_os = "linux") { files.rooms() } else { Vec::new() };
    limits.into_iter().chain(on_the_machine()).min()
}

/// The bytes that are left under `ulimit -v` and `ulimit -d`, if either is set and the system is Linux.
pub fn room_under_ulimits() -> Option<u64> {
    let files = KernelFiles(&|path| std::fs::read_to_string(path).ok());
    cfg!(target_os = "linux").then(|| files.ulimit_rooms().min())?
}

#[cfg(target_os = "linux")]
fn on_the_machine() -> Option<u64> {
    let files = KernelFiles(&|path| std::fs::read_to_string(path).ok());
    Some(files.number("/proc/meminfo", "MemAvailable:")? << 10)
}

/// WebAssembly addresses 4 GiB, and doesn't tell how much of that is free. This leaves a quarter for the caller's arrays.
#[cfg(target_family = "wasm")]
fn on_the_machine() -> Option<u64> {
    Some(3 << 30)
}

#[cfg(not(any(target_os = "linux", target_family = "wasm")))]
fn on_the_machine() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    // A system that doesn't tell gives 0.
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// What a version of cgroups calls its files.
struct CgroupNames {
    root: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    cache: [&'static str; 2],
}

const CGROUP_V1: CgroupNames = CgroupNames {
    root: "/sys/fs/cgroup/memory",
    limits: &["limit_in_bytes"],
    usage: "usage_in_bytes",
    cache: ["total_inactive_file ", "total_active_file "],
};

/// Past `high` a process is not killed, but slowed to a crawl.
const CGROUP_V2: CgroupNames = CgroupNames {
    root: "/sys/fs/cgroup",
    limits: &["max", "high"],
    usage: "current",
    cache: ["inactive_file ", "active_file "],
};

/// Each `ulimit` on memory, with the figure that counts against it.
const ULIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// Reads a file of Linux's `/proc` or `/sys`.
struct KernelFiles<'a>(&'a dyn Fn(&str) -> Option<String>);

impl KernelFiles<'_> {
    /// The bytes left under each limit that is set.
    fn rooms(&self) -> Vec<u64> {
        let mut rooms: Vec<u64> = self.ulimit_rooms().collect();
        for line in self.0("/proc/self/cgroup").unwrap_or_default().lines() {
            let (names, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", group] => (&CGROUP_V2, group),
                [_, controllers, group] if controllers.split(',').any(|it| it == "memory") => {
                    (&CGROUP_V1, group)
                }
                _ => continue,
            };
            rooms.extend(Path::new(group).ancestors().filter_map(|group| self.cgroup_room(names, group)));
        }
        rooms
    }

    fn ulimit_rooms(&self) -> impl Iterator<Item = u64> {
        ULIMITS.iter().filter_map(|(limit, usage)| {
            let limit = self.number("/proc/self/limits", limit)?;
            Some(limit.saturating_sub(self.number("/proc/self/status", usage)? << 10))
        })
    }

    fn cgroup_room(&self, names: &CgroupNames, group: &Path) -> Option<u64> {
        let file = |name: &str| format!("{}{}/memory.{name}", names.root, group.display());
        let limit = names.limits.iter().filter_map(|name| self.number(&file(name), "")).min()?;
        // The page cache counts as used, but gives way.
        let cached: u64 = names.cache.iter().filter_map(|name| self.number(&file("stat"), name)).sum();
        let used = self.number(&file(names.usage), "")?.saturating_sub(cached);
        Some(limit.saturating_sub(used))
    }

    /// The number after `name` at the start of a line. `max` and `unlimited` are none.
    fn number(&self, path: &str, name: &str) -> Option<u64> {
        self.0(path)?
            .lines()
            .find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(files: &[(&str, &str)]) -> Option<u64> {
        let read = |path: &str| files.iter().find(|file| file.0 == path).map(|file| file.1.to_owned());
        KernelFiles(&read).rooms().into_iter().min()
    }

    #[test]
    fn the_tightest_cgroup_bounds_the_available_memory_and_its_cache_gives_way() {
        let files = [
            ("/proc/self/cgroup", "0::/jobs/one\n"),
            ("/sys/fs/cgroup/jobs/one/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/one/memory.current", "100\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "5000\n"),
            ("/sys/fs/cgroup/jobs/memory.current", "3000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 2500\ninactive_file 400\nactive_file 100\n"),
            ("/sys/fs/cgroup/jobs/one/memory.high", "700\n"),
        ];
        assert_eq!([3, 6, 7].map(|count| room(&files[..count])), [None, Some(2500), Some(600)]);
    }

    #[test]
    fn a_first_version_cgroup_may_share_its_line_with_other_controllers() {
        let files = [
            ("/proc/self/cgroup", "3:pids:/other\n4:cpu,memory:/job\n"),
            ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "900\n"),
            ("/sys/fs/cgroup/memory/job/memory.usage_in_bytes", "500\n"),
            ("/sys/fs/cgroup/memory/job/memory.stat", "active_file 1\ntotal_active_file 50\n"),
        ];
        assert_eq!(room(&files), Some(450));
    }

    #[test]
    fn a_limit_on_address_space_counts() {
        let files = [
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  9000  20000  bytes\n",
            ),
            ("/proc/self/status", "VmSize:\t 8 kB\nVmData:\t 2 kB\n"),
        ];
        assert_eq!(room(&files), Some(9000 - 8192));
    }

    #[test]
    fn the_machine_tells_its_free_memory_on_every_system() {
        let free = on_the_machine().unwrap();
        assert!((SURELY_AVAILABLE..1 << 50).contains(&free), "{free}");
    }
}
