//! Stopping runs from another thread.
//!
//! The flag belongs to the threads of a pool, so that it reaches every run that some work starts, however
//! deep inside a stage.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Once `flag` is set, every run inside `work` ends with [`Error::Cancelled`](crate::Error::Cancelled).
pub fn cancellable<T: Send>(flag: &Arc<AtomicBool>, work: impl FnOnce() -> T + Send) -> T {
    if FLAG.with(|own| own.get().is_some_and(|own| Arc::ptr_eq(own, flag))) {
        return work();
    }
    let flag = Arc::clone(flag);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(rayon::current_num_threads())
        .stack_size(STACK_BYTES)
        .start_handler(move |_| FLAG.with(|own| _ = own.set(Arc::clone(&flag))));
    match pool.build() {
        Ok(pool) => pool.install(work),
        // Without threads to spare the work still gets done, only not cut short.
        Err(_) => work(),
    }
}

pub(crate) fn is_cancelled() -> bool {
    FLAG.with(|flag| flag.get().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}
