//! Techniques that were asked for, but have no proof on this graph or under these rules of motion.

use crate::context::Worker;
use crate::{CorridorRule, MutexRule, RectangleRule};

pub(crate) fn notes(worker: &Worker) -> Vec<String> {
    let (config, instance) = (&worker.config, worker.planner.instance());
    let (rules, motion) = (worker.reasoner.rules(), instance.motion());
    let why = match config.rules.rectangle {
        asked if asked == rules.rectangle => None,
        RectangleRule::Gr | RectangleRule::Wave => instance.graph().why_not_plane(),
        _ => Some("R and RM need a grid".into()),
    };
    let mut notes = Vec::from_iter(why.map(|why| format!("rectangle reasoning is off: {why}")));
    let (all, mut bodily) = (motion.rules(), motion.rules());
    bodily.retain(|rule| !["robust", "at_target", "reserved"].contains(rule));
    let sizes_differ = motion.robots.windows(2).any(|pair| pair[0].size != pair[1].size);
    for (is_asked, what, rules) in [
        (
            rules.rectangle != RectangleRule::None,
            "rectangle reasoning is off for the agents",
            &bodily[..],
        ),
        (
            rules.corridor != CorridorRule::None && sizes_differ,
            "corridor reasoning is off for agents that differ",
            &["size"],
        ),
        (rules.mutex != MutexRule::Off, "mutex propagation ignores its option", &all),
        (config.suboptimality > 1.0, "EECBS is off, and other searches meet the factor,", &all),
    ] {
        notes.extend(
            (is_asked && !rules.is_empty()).then(|| format!("{what} under {}", rules.join(", "))),
        );
    }
    notes
}
