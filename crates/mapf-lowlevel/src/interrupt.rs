//! How a long search learns that it must stop.

use std::sync::Arc;

/// The search was stopped by its [`Interrupt`]. Nothing wrong was cached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the search was interrupted")]
pub struct Interrupted;

/// A test that searches poll every thousand states or so. The default never fires.
#[derive(Clone, Default)]
pub struct Interrupt(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Interrupt {
    /// Stops searches once `should_stop` returns true.
    pub fn new(should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(should_stop)))
    }

    /// Polls the test.
    pub fn check(&self) -> Result<(), Interrupted> {
        match &self.0 {
            Some(should_stop) if should_stop() => Err(Interrupted),
            _ => Ok(()),
        }
    }

    /// Polls the test at some steps of a loop.
    #[inline]
    pub(crate) fn check_at(&self, step: usize) -> Result<(), Interrupted> {
        if step % 1024 == 1023 { self.check() } else { Ok(()) }
    }
}

/// Counts work, in units of about 40 ns, and polls the interrupt as it goes by.
#[derive(Default)]
pub(crate) struct Meter {
    pub expanded: u64,
    pub interrupt: Interrupt,
}

impl Meter {
    #[inline]
    pub fn tick(&mut self) -> Result<(), Interrupted> {
        self.add(1)
    }

    #[inline]
    pub fn add(&mut self, units: usize) -> Result<(), Interrupted> {
        self.expanded += units as u64;
        if self.expanded % 1024 < units as u64 { self.interrupt.check() } else { Ok(()) }
    }
}
