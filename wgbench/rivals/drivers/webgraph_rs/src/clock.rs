//! CPU time, which leaves out the moments when another program had the core.

pub fn nanoseconds(clock: libc::clockid_t) -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// Of this thread alone.
pub fn now() -> u64 {
    nanoseconds(libc::CLOCK_THREAD_CPUTIME_ID)
}
