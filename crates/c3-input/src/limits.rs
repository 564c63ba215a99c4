//! The most that an input may hold. Each is well above real use.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};

/// Rows in an in-force file.
pub const CONTRACTS: usize = 10_000_000;
/// Scenarios in a set.
pub const SCENARIOS: u32 = 100_000;
/// Years in a projection.
pub const YEARS: u32 = 100;
/// An age, anywhere.
pub(crate) const AGE: u32 = 150;
/// Bytes in a file that is read whole: a valuation file, or a table of the SOA's.
pub(crate) const WHOLE_FILE_BYTES: u64 = 32 << 20;
/// Model segments in a block.
pub(crate) const SEGMENTS: usize = 200;
/// The values of one column that results are grouped by.
pub(crate) const GROUPS: usize = 2_000;
/// Bytes in a table, once it is unpacked.
pub(crate) const TABLE_BYTES: u64 = 64 << 30;
/// Bytes in one row of a table.
pub(crate) const ROW_BYTES: usize = 1 << 20;
/// Columns in a table.
pub const COLUMNS: usize = 16_384;
/// Rows above a table's header.
pub(crate) const TITLE_ROWS: usize = 50;
/// Levels of elements in an XML file.
pub(crate) const XML_DEPTH: usize = 32;

/// Bytes in a workbook, and in one of its sheets as text. Its XML may be four times as long.
pub(crate) fn sheet_bytes() -> usize {
    (memory() / 8).min(1 << 30) as usize
}

/// The bytes that `C3_MEMORY_MB` states, if it is set.
pub fn stated_memory() -> Result<Option<u64>, String> {
    let text = std::env::var_os("C3_MEMORY_MB").unwrap_or_default();
    match text.to_string_lossy().trim() {
        "" => Ok(None),
        text => match text.parse::<u64>() {
            Ok(count @ 1..) => Ok(Some(count.saturating_mul(1 << 20))),
            _ => Err(format!(
                "C3_MEMORY_MB is `{text}`; it must be a whole number of megabytes, such as 8000"
            )),
        },
    }
}

/// What `ulimit -v` leaves for data. Threads' stacks and the allocator's arenas count against it too.
fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let limit = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    Some(limit.split_whitespace().next()?.parse::<u64>().ok()? / 2)
}

/// The least of the machine's memory, its container's, and that of the job's own control group.
fn machine_memory() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let this = sysinfo::get_current_pid().ok()?;
    let (only, nothing) = (ProcessesToUpdate::Some(&[this]), ProcessRefreshKind::nothing());
    let _ = system.refresh_processes_specifics(only, false, nothing);
    let groups = [system.cgroup_limits(), system.process(this).and_then(|job| job.cgroup_limits())];
    let limits = groups.into_iter().flatten().map(|limits| limits.total_memory);
    limits.chain([system.total_memory()]).filter(|&bytes| bytes > 0).min()
}

/// The bytes of memory that a job may use: `C3_MEMORY_MB`, or else all that it can have.
pub fn memory() -> u64 {
    static BYTES: std::sync::LazyLock<u64> = std::sync::LazyLock::new(|| {
        let allowed = stated_memory().ok().flatten().or_else(machine_memory);
        allowed.into_iter().chain(address_space()).min().unwrap_or(u64::MAX)
    });
    *BYTES
}

/// Why this much memory cannot be had, if it cannot.
pub fn beyond_memory(bytes: u64) -> Option<String> {
    (bytes > memory())
        .then(|| format!("about {} MB of memory, and there are {} MB", bytes >> 20, memory() >> 20))
}
