//! The cheapest lengths that the hitting set gave last, which tell good steps of OLL from bad ones.
//!
//! A step pays for one of its terms. If cheap solutions exceed several of them, later steps must prove that
//! of its sum, which is much harder. Guides only choose among steps that are all sound.

use std::collections::VecDeque;

use mapf_core::Time;

use super::sums::Sums;

/// How many are kept.
const GUIDES: usize = 32;

/// Each has a value for the first variables: the lengths, and then the sums that it has been shown.
#[derive(Default)]
pub(super) struct Guides(VecDeque<Vec<i32>>);

impl Guides {
    pub fn add(&mut self, lengths: &[Time]) {
        self.0.truncate(GUIDES - 1);
        self.0.push_front(lengths.iter().map(|&length| length as i32).collect());
    }

    /// For a new run of OLL, which makes other sums.
    pub fn without_sums(mut self, agents: usize) -> Self {
        self.0.iter_mut().for_each(|guide| guide.truncate(agents));
        self
    }

    /// Works out the sums that are new to each guide.
    pub fn evaluate(&mut self, sums: &Sums) {
        for guide in &mut self.0 {
            for sum in sums.sums.iter().skip(guide.len()) {
                guide.push(sum.total(|part| guide[part]));
            }
        }
    }

    /// How many of these variables a guide has above their bounds, counted as one at least, on average.
    pub fn excesses(&self, terms: impl Iterator<Item = (usize, i32)> + Clone) -> f64 {
        let count = |guide: &Vec<i32>| terms.clone().filter(|it| guide[it.0] > it.1).count().max(1);
        self.0.iter().map(count).sum::<usize>().max(1) as f64 / self.0.len().max(1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::super::sums::Sum;
    use super::*;

    /// Three lengths, a variable that is no sum, and a sum of two slices.
    fn sums(parts: [(usize, i32); 2]) -> Sums {
        let mut sums = Sums::default();
        sums.define(4, Sum { parts: parts.into(), width: 2 });
        sums
    }

    #[test]
    fn excesses_are_averaged_over_the_last_guides() {
        let (mut guides, terms) = (Guides::default(), [(0, 5), (1, 5), (2, 5)].into_iter());
        assert_eq!(guides.excesses(terms.clone()), 1.0);
        guides.add(&[6, 9, 6]);
        assert_eq!(guides.excesses(terms.clone()), 3.0);
        guides.add(&[5, 5, 5]);
        assert_eq!(guides.excesses(terms.clone()), 2.0);
        (1..GUIDES).for_each(|_| guides.add(&[5, 6, 5]));
        assert_eq!(guides.excesses(terms), 1.0);
    }

    #[test]
    fn a_new_run_has_its_own_sums() {
        let mut guides = Guides::default();
        guides.add(&[6, 9, 5]);
        guides.evaluate(&sums([(0, 5), (1, 5)]));
        assert_eq!(guides.0, [[6, 9, 5, 0, 3]]);
        let mut guides = guides.without_sums(3);
        guides.evaluate(&sums([(0, 5), (2, 5)]));
        assert_eq!(guides.0, [[6, 9, 5, 0, 1]]);
    }
}
