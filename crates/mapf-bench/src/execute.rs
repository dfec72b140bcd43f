//! Makes a schedule's runs in parallel. A run that the store has is not made again, and each new
//! row is stored and checked before its thread goes on.

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::check::Optima;
use crate::data::Data;
use crate::results::{Row, Status, Store};
use crate::schedule::{Chain, Rest, Schedule};
use crate::solver::Entrant;
use crate::suite::Case;

/// What a running benchmark has to tell.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something that the user should read.
    Message(&'a str),
    /// The runs begin.
    Started {
        /// The most that there will be.
        runs: u64,
    },
    /// Runs were made, or turned out not to be needed.
    Advanced {
        /// How many.
        runs: u64,
        /// The last of them, in words.
        last: &'a str,
    },
}

pub type Listener<'a> = &'a (dyn Fn(Event<'_>) + Sync);

pub struct Runner<'a> {
    pub lineup: &'a [Entrant],
    pub data: &'a Data,
    pub optima: &'a Optima,
    pub store: Mutex<&'a mut Store>,
    pub stop: &'a AtomicBool,
    pub listen: Listener<'a>,
}

impl<'a> Runner<'a> {
    pub fn run(self, schedule: &Schedule, jobs: u32) -> Result<()> {
        let beyond = || schedule.beyond(self.store().set(), self.lineup);
        let known = || schedule.main.iter().chain(&schedule.scalability);
        let runs = known().map(|chain| chain.cases.len()).sum::<usize>() + schedule.most_beyond();
        let stored: usize = known().chain(&beyond()).map(|chain| self.stored(chain)).sum();
        if stored > 0 {
            (self.listen)(Event::Message(&format!(
                "Resuming: {stored} of these runs are already stored."
            )));
        }
        (self.listen)(Event::Started { runs: runs as u64 });
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs as usize).build()?;
        // A bridge hands chains out in order; a parallel slice would start in several places.
        let follow = |chains: &[Chain]| {
            pool.install(|| chains.iter().par_bridge().try_for_each(|chain| self.follow(chain)))
        };
        follow(&schedule.main)?;
        let beyond = beyond();
        let runs = (schedule.most_beyond() - beyond.len()) as u64;
        (self.listen)(Event::Advanced { runs, last: "" });
        follow(&beyond)?;
        follow(&schedule.scalability)
    }

    fn stored(&self, chain: &Chain) -> usize {
        let (name, store) = (&self.lineup[chain.entrant].solver.name, self.store());
        chain.cases.iter().filter(|case| store.set().get(name, case).is_some()).count()
    }

    fn store(&self) -> MutexGuard<'_, &'a mut Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn follow(&self, chain: &Chain) -> Result<()> {
        let entrant = &self.lineup[chain.entrant];
        let name = &entrant.solver.name;
        let mut failed = chain.is_left_out;
        for (index, case) in chain.cases.iter().enumerate() {
            let stored = self.store().set().get(name, case).cloned();
            let row = match stored {
                Some(row) if row.attempted() || failed => row,
                _ if failed => self.record(Row::new(name, case, Status::Skipped))?,
                _ => self.attempt(entrant, case)?,
            };
            failed |= !row.solved();
            let done = failed && chain.rest == Rest::Dropped;
            let runs = if done { chain.cases.len() - index } else { 1 } as u64;
            (self.listen)(Event::Advanced { runs, last: &format!("{name}: {case}") });
            if done {
                break;
            }
        }
        Ok(())
    }

    fn attempt(&self, entrant: &Entrant, case: &Case) -> Result<Row> {
        let conditions = self.store().set().conditions;
        let row = self.record(entrant.run(case, self.data, &conditions, self.stop)?)?;
        let say = |text: String| (self.listen)(Event::Message(&text));
        if row.status == Status::Crashed {
            say(format!("warning: {} failed on {case}: {}", row.solver, row.note));
        }
        let faults = {
            let store = self.store();
            let set = store.set();
            self.optima
                .faults(set.rows_of(case).filter(|row| set.trusts(row)).map(|row| set.ruled(row)))
        };
        faults.into_iter().for_each(|fault| say(format!("WRONG ANSWER: {fault}")));
        Ok(row)
    }

    fn record(&self, row: Row) -> Result<Row> {
        self.store().append(row.clone())?;
        Ok(row)
    }
}
