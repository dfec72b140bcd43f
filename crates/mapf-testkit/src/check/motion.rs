//! Whole solves under rules of motion, against exhaustive search.

use mapf_cbs::Status;
use mapf_core::Instance;

use super::answers::{Known, count, limited};
use crate::{Random, Tally, generate};

pub(super) fn check(
    instance: &Instance,
    random: &mut Random,
    tally: &mut Tally,
) -> Result<(), String> {
    // Drawn first, so that shrinking the instance keeps the configuration.
    let config = generate::best(random);
    let (mut known, optimum) = Known::search(instance, tally)?;
    let nodes = match optimum {
        _ if config.joint => 600,
        Some(Some(_)) => 200,
        _ => 20,
    };
    let config = limited(config, nodes);
    let outcome = known.solve(&config)?;
    count(tally, &config, &outcome);
    tally.add("reasons confirmed", known.confirmed_reasons);
    let splits = outcome.stats.splits;
    for rule in instance.motion().rules() {
        tally.count(format!("under {rule}: instances"));
        for (what, number) in [
            ("runs optimal", u64::from(outcome.status == Status::Optimal)),
            ("target splits", splits.target),
            ("corridor splits", splits.corridor),
            ("rectangle splits", splits.rectangle),
            ("mutex splits", splits.mutex),
        ] {
            tally.add(&format!("under {rule}: {what}"), number);
        }
    }
    Ok(())
}
