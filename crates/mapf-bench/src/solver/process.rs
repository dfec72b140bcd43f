//! Runs one child to its end, or kills it at a limit or on request, and measures its time and peak memory.

use std::io::{self, Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use wait4::Wait4;

pub const INTERRUPTED: &str = "interrupted; the same command resumes";
const MAX_OUTPUT_BYTES: u64 = 256 << 20;

pub enum End {
    Exited(ExitStatus),
    /// Ctrl-C or a scheduler stopped it, which says nothing of the solver.
    Interrupted,
    TimeLimit,
    MemoryLimit,
}

pub struct Run {
    pub end: End,
    pub elapsed: Duration,
    /// `None` if the child was gone before it could be measured.
    pub peak_kib: Option<u64>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Rounded up to a tenth of a millisecond.
    pub fn seconds(&self) -> f64 {
        (self.elapsed.as_secs_f64() * 1e4).ceil() / 1e4
    }
}

/// With `core`, the child has only that one of this process's cores, counted round and round.
pub fn run(
    command: &mut Command,
    core: Option<usize>,
    deadline: Duration,
    memory_kib: u64,
    stop: &AtomicBool,
) -> io::Result<Run> {
    let mut stderr = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(stderr.try_clone()?);
    let start = Instant::now();
    let mut child = spawn(command, core)?;
    let (sender, output) = mpsc::channel();
    let pipe = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
    std::thread::spawn(move || sender.send(text(pipe)));

    let (mut stdout, mut sampled, mut killed) = (None, None, None);
    let usage = loop {
        // The pipe closes as the child ends, so waiting on it times the end without busy polling.
        let tick = (start.elapsed() / 4).clamp(Duration::from_millis(1), Duration::from_millis(25));
        match stdout {
            None if killed.is_none() => stdout = output.recv_timeout(tick).ok(),
            _ => std::thread::sleep(Duration::from_micros(100)),
        }
        if let Some(usage) = child.try_wait4()? {
            break usage;
        }
        sampled = sampled.max(peak_kib(&child.id().to_string()));
        let is_over = start.elapsed() > deadline || sampled > Some(memory_kib);
        if killed.is_none() && (is_over || stop.load(SeqCst)) {
            child.kill()?;
            killed =
                Some(if sampled > Some(memory_kib) { End::MemoryLimit } else { End::TimeLimit });
        }
    };
    let elapsed = start.elapsed();
    if stdout.is_none() && killed.is_none() {
        // A process that the child left behind may hold the pipe for ever.
        stdout = output.recv_timeout(Duration::from_secs(1)).ok();
    }
    // Linux counts the parent's peak as the child's own. Below that, only the samples tell.
    let counted = Some(usage.rusage.maxrss >> 10).filter(|&kib| Some(kib) > peak_kib("self"));
    stderr.rewind()?;
    // A peer may answer a signal with what it has, and exit as if it had reached its limit.
    let stopped = stop.load(SeqCst).then_some(End::Interrupted);
    Ok(Run {
        end: stopped.or(killed).unwrap_or_else(|| end(usage.status)),
        elapsed,
        peak_kib: counted.max(sampled),
        stdout: stdout.transpose()?.unwrap_or_default(),
        stderr: text(stderr)?,
    })
}

#[cfg(target_os = "linux")]
fn spawn(command: &mut Command, core: Option<usize>) -> io::Result<Child> {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

    let Some(core) = core else { return command.spawn() };
    let (allowed, mut one) = (sched_getaffinity(None)?, CpuSet::new());
    let mut cores = (0..CpuSet::MAX_CPU).filter(|&it| allowed.is_set(it));
    one.set(cores.nth(core % allowed.count() as usize).ok_or(io::ErrorKind::NotFound)?);
    // A child inherits the cores of the thread that starts it.
    sched_setaffinity(None, &one)?;
    let child = command.spawn();
    sched_setaffinity(None, &allowed)?;
    child
}

#[cfg(not(target_os = "linux"))]
fn spawn(command: &mut Command, _core: Option<usize>) -> io::Result<Child> {
    command.spawn()
}

fn text(source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn end(status: ExitStatus) -> End {
    // SIGHUP, SIGINT and SIGTERM.
    #[cfg(unix)]
    if matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(1 | 2 | 15)) {
        return End::Interrupted;
    }
    if matches!(status.code(), Some(130 | 143)) { End::Interrupted } else { End::Exited(status) }
}

/// The peak resident memory of a live process, on Linux.
fn peak_kib(process: &str) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
