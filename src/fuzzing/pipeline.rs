//! The fuzz target for pipeline specs.

use crate::pipeline::{Files, Plan, Settings};

/// A spec, as far as its plan. Nothing is run.
pub fn pipeline_spec(data: &[u8]) {
    if let Ok(plan) = Plan::parse(&Settings::new("spec.yaml"), data, Files::LeaveAlone) {
        assert!(plan.jobs.iter().all(|job| {
            job.needs
                .iter()
                .all(|&need| plan.jobs[need].wave < job.wave)
        }));
    }
}

#[test]
fn the_corpus_replays() {
    crate::testing::replay(pipeline_spec, &["corpus/seeds/pipeline_spec"]);
}
