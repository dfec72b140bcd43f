//! What every search is given, and what it must offer. Nothing here knows a search.

mod monitor;
mod node;
mod proof;
mod search;
mod tables;
mod trail;
pub(crate) mod tree;
mod trend;
mod worker;

pub use monitor::Cancel;
pub(crate) use monitor::{Callback, Monitor};
pub(crate) use node::Node;
pub(crate) use proof::{NO_PLAN, Proof, Rule, Variable};
pub(crate) use search::{Estimate, Purpose, SEED, Search, Turn};
pub(crate) use tables::Tables;
pub(crate) use trail::{Event, Literal, NEVER, Trail, Watch};
pub(crate) use trend::Trend;
pub(crate) use worker::Worker;
