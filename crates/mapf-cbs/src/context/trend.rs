//! What a search has gained lately. Gains thin out as a search goes on, so "lately" grows with its age.

#[derive(Clone, Copy, Default)]
pub(crate) struct Trend {
    work: u64,
    gain: f64,
}

impl Trend {
    pub fn add(&mut self, work: u64, gain: f64) {
        let kept = self.work as f64 / (self.work + work).max(1) as f64;
        (self.work, self.gain) = (self.work + work, self.gain * kept.powi(3) + gain);
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// About what the last half of its work gained.
    pub fn recent(&self) -> f64 {
        2.0 * self.gain
    }
}
