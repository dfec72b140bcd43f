//! Long work runs on a thread of its own, which never touches Python. The calling thread waits without the
//! GIL, and wakes to handle signals and to run callbacks: Python handles Ctrl-C only on its main thread.

use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use mapf_cbs::Cancel;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// The longest that a signal waits.
const POLL: Duration = Duration::from_millis(20);
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

enum Message<E, T> {
    Event(E),
    Done(T),
}

/// Hands an event to the calling thread, and waits until that is free to take it.
pub type Post<E> = Box<dyn Fn(E) + Send + Sync>;

/// The result of `work`. After an exception it is cancelled, and left to end by itself.
pub fn run<E: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    cancel: &Cancel,
    work: impl FnOnce(Post<E>) -> T + Send + 'static,
    mut handle: impl FnMut(E) -> PyResult<()>,
) -> PyResult<T> {
    let (sender, mut receiver) = sync_channel(0);
    let events = sender.clone();
    let post = Box::new(move |event| _ = events.send(Message::Event(event)));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread.spawn(move || _ = sender.send(Message::Done(work(post))))?;
    loop {
        let receiver = &mut receiver;
        let handled = match py.detach(move || receiver.recv_timeout(POLL)) {
            Ok(Message::Done(result)) => return Ok(result),
            Ok(Message::Event(event)) => handle(event),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Err(RecvTimeoutError::Disconnected) => {
                Err(PyRuntimeError::new_err("the solver's thread failed, which is a bug"))
            }
        };
        handled.and_then(|()| py.check_signals()).inspect_err(|_| cancel.cancel())?;
    }
}

/// The same, for work that has no events.
pub fn quietly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Cancel) -> T + Send + 'static,
) -> PyResult<T> {
    let cancel = Cancel::new();
    let watched = cancel.clone();
    run(py, &cancel, |_| work(watched), |()| Ok(()))
}
