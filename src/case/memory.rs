//! How much memory this process can still take.

use std::fs::read_to_string;
use std::path::Path;

/// The bytes left under the tightest of the machine's memory, the control groups' limits and the
/// process's own limits. `None` where the system does not say.
pub fn available() -> Option<u64> {
    let process = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
    let process = process.into_iter().filter_map(|(limit, used)| {
        let used = entry("/proc/self/status", used)? * 1024;
        Some(entry("/proc/self/limits", limit)?.saturating_sub(used))
    });
    let machine = entry("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes * 1024);
    process.chain(machine).chain(control_groups()).min()
}

/// Refuses `bytes` that are not available, with the end of a sentence that says so.
pub(super) fn afford(bytes: u64) -> Result<(), String> {
    let gibibytes = |bytes: u64| bytes as f64 / f64::from(1 << 30);
    match available() {
        Some(left) if bytes > left => Err(format!(
            "needs about {:.2} GiB of memory, and {:.2} GiB is available",
            gibibytes(bytes),
            gibibytes(left)
        )),
        _ => Ok(()),
    }
}

fn control_groups() -> Option<u64> {
    // Cached files count as used, but give way on demand.
    let left = |group: &Path, limit: &str, used: &str, cache: [&str; 2]| {
        let cache = cache.iter().filter_map(|name| entry(group.join("memory.stat"), name));
        let used = entry(group.join(used), "")?.saturating_sub(cache.sum());
        Some(entry(group.join(limit), "")?.saturating_sub(used))
    };
    let root = Path::new("/sys/fs/cgroup");
    let membership = read_to_string("/proc/self/cgroup").ok()?;
    let own = membership.lines().find_map(|line| line.strip_prefix("0::/"));
    let own = root.join(own.unwrap_or(""));
    let version_1 = left(
        &root.join("memory"),
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ["total_inactive_file ", "total_active_file "],
    );
    own.ancestors()
        .take_while(|group| group.starts_with(root))
        .filter_map(|group| {
            left(group, "memory.max", "memory.current", ["inactive_file ", "active_file "])
        })
        .chain(version_1)
        .min()
}

/// The number that follows `label` at the start of a line of a system file.
fn entry(file: impl AsRef<Path>, label: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
