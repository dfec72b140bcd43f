//! Runs a check on many instances. Each has a random stream of its own, so that any can be run again alone.

use std::fmt;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use mapf_core::Instance;
use rand::SeedableRng;

use crate::check::Check;
use crate::{Random, Tally, draw, shrink};

/// A fault, on the smallest instance found to show it.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The number of the instance that it was shrunk from.
    pub index: u64,
    /// The instance.
    pub instance: Instance,
    /// What is wrong, in words.
    pub fault: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "instance {}, shrunk:\n{}\n{}", self.index, draw(&self.instance), self.fault)
    }
}

/// The result of [`verify`].
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// What the check met.
    pub tally: Tally,
    /// The first fault, which ended the run.
    pub failure: Option<Failure>,
}

fn stream(check: Check, seed: u64, index: u64) -> Random {
    let mut random = Random::seed_from_u64(seed);
    random.set_stream(index << 8 | check as u64);
    random
}

/// The check's fault on an instance. A panic is one too.
fn fault(
    check: Check,
    instance: &Instance,
    mut random: Random,
    tally: &mut Tally,
) -> Option<String> {
    let result = catch_unwind(AssertUnwindSafe(|| check.run(instance, &mut random, tally)));
    result.unwrap_or_else(|_| Err("a panic, whose message is above".into())).err()
}

/// Runs a check on the instances of `seed` with these numbers, on all cores, until one fails.
/// `advance` is called after each.
pub fn verify(check: Check, seed: u64, indices: Range<u64>, advance: &(dyn Fn() + Sync)) -> Report {
    let (next, end) = (AtomicU64::new(indices.start), AtomicU64::new(indices.end));
    let total = Mutex::new(Tally::default());
    let work = || {
        let (mut tally, mut failed) = (Tally::default(), None);
        while let index = next.fetch_add(1, Relaxed)
            && index < end.load(Relaxed)
        {
            let mut random = stream(check, seed, index);
            let (family, instance) = check.instance(&mut random);
            tally.count(format!("instances: {family}").to_lowercase());
            if let Some(fault) = fault(check, &instance, random.clone(), &mut tally) {
                end.fetch_min(index, Relaxed);
                failed = Some((Failure { index, instance, fault }, random));
            }
            advance();
        }
        let mut total = total.lock().expect("no panic under the lock");
        tally.0.iter().for_each(|(what, &number)| total.add(what, number));
        failed
    };
    // Plain threads: in a rayon pool, a solve that waits for its own pool would start another solve.
    let first = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        let failures = threads.into_iter().filter_map(|thread| thread.join().expect("a generator"));
        failures.min_by_key(|(failure, _)| failure.index)
    });
    let failure = first.map(|(Failure { index, instance, fault: found }, random)| {
        // Random constraints follow the map, so a smaller map needs fresh tries to meet the fault again.
        let tries = if matches!(check, Check::Splits | Check::LowLevel | Check::MotionSplits) {
            50
        } else {
            0
        };
        let (instance, fault) = shrink((instance, found), |smaller| {
            let mut streams =
                [random.clone()].into_iter().chain((0..tries).map(Random::seed_from_u64));
            streams.find_map(|random| fault(check, smaller, random, &mut Tally::default()))
        });
        Failure { index, instance, fault }
    });
    Report { tally: total.into_inner().expect("no panic under the lock"), failure }
}
