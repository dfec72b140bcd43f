//! Exhaustive search under the rules of motion. It shares no logic with the solver or the validator.

mod demands;
mod places;
mod poses;
mod search;

pub(crate) use demands::Demands;
pub(crate) use search::search_demanding;
pub use search::search_under_rules;
