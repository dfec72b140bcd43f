//! How the threads of one solve help each other.
//!
//! All of them read one ledger of cores. They also pass on the short clauses that their provers learn, which
//! hold whatever the deadlines. They divide the root's paths between them, and tell each other of new cores,
//! so that none goes on with deadlines that another has refuted.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mapf_core::{AgentId, Path};

use super::atoms::Statement;

/// A thread that is this far behind misses the next messages.
const MAX_UNREAD: usize = 10_000;

/// In every plan, one of these holds. The lengths that joint search has fixed for a component hold only in
/// some optimal plan, so no other search may fix any.
pub(super) type Lemma = Arc<[Statement]>;

/// A mailbox for each thread, or none if there is only one thread.
pub(super) struct Mailboxes<T>(Vec<(SyncSender<T>, Mutex<Receiver<T>>)>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Clone> Mailboxes<T> {
    fn new(threads: usize) -> Self {
        let mailboxes =
            (0..if threads > 1 { threads } else { 0 }).map(|_| sync_channel(MAX_UNREAD));
        Self(mailboxes.map(|(sender, receiver)| (sender, Mutex::new(receiver))).collect())
    }

    pub fn send(&self, from: usize, message: impl FnOnce() -> T) {
        if !self.0.is_empty() {
            let message = message();
            let others = self.0.iter().enumerate().filter(|(thread, _)| *thread != from);
            others.for_each(|(_, (sender, _))| _ = sender.try_send(message.clone()));
        }
    }

    pub fn receive(&self, thread: usize) -> Vec<T> {
        self.0
            .get(thread)
            .map_or_else(Vec::new, |(_, receiver)| lock(receiver).try_iter().collect())
    }
}

pub(super) struct Exchange {
    ledger: Mutex<Vec<Lemma>>,
    pub(super) clauses: Mailboxes<Lemma>,
    pub(super) cores: Mailboxes<Lemma>,
    paths: Mailboxes<(AgentId, Path)>,
}

/// One thread's end of the exchange.
#[derive(Clone)]
pub(crate) struct Link {
    pub(super) exchange: Arc<Exchange>,
    pub(super) thread: usize,
    threads: usize,
}

impl Link {
    /// The ends of a new exchange.
    pub fn between(threads: usize) -> impl Iterator<Item = Self> {
        let exchange = Arc::new(Exchange {
            ledger: Mutex::default(),
            clauses: Mailboxes::new(threads),
            cores: Mailboxes::new(threads),
            paths: Mailboxes::new(threads),
        });
        (0..threads).map(move |thread| Self { exchange: exchange.clone(), thread, threads })
    }

    /// All agents, last first: this thread's own, and then the others' from the end that they reach last.
    pub fn deal(&self, agents: usize) -> Vec<AgentId> {
        let is_own = |agent: &usize| agent % self.threads == self.thread;
        let others = (0..agents).filter(|agent| !is_own(agent));
        others.chain((0..agents).rev().filter(is_own)).map(AgentId::new).collect()
    }

    /// Offers the other threads a path that is shortest without constraints.
    pub fn send_path(&self, agent: AgentId, path: &Path) {
        self.exchange.paths.send(self.thread, || (agent, path.clone()));
    }

    pub fn receive_paths(&self) -> Vec<(AgentId, Path)> {
        self.exchange.paths.receive(self.thread)
    }

    /// Whether the cores of these two agents are this thread's to look for first.
    pub(super) fn owns(&self, [first, second]: [AgentId; 2]) -> bool {
        (first.index() + second.index()) % self.threads == self.thread
    }
}

impl Exchange {
    pub fn write(&self, lemmas: impl IntoIterator<Item = Lemma>) {
        lock(&self.ledger).extend(lemmas);
    }

    /// The entries after the first `count`.
    pub fn read(&self, count: usize) -> Vec<Lemma> {
        lock(&self.ledger)[count..].to_vec()
    }
}
