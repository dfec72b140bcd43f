//! The tests of `cargo xtask`, as one binary. The solver in them is a shell script.
#![cfg(unix)]

mod beyond;
mod certify;
mod data;
mod peers;
mod reach;
mod report;
mod rules;
mod runs;
mod store;
mod workspace;
