//! A valid plan early, and better ones for as long as the solve lasts. Nothing here proves a bound.

mod commons;
mod draft;
mod flood;
mod initial;
mod lacam;
mod lns;
mod pibt;
mod prioritized;
mod query;
mod raster;
mod reservations;
mod sipp;
mod traffic;

pub(crate) use commons::Commons;
pub(crate) use initial::InitialPlan;
pub(crate) use lns::Lns;
pub(crate) use prioritized::Prioritized;
