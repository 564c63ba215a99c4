//! Whether a set is fit for use.

use c3_scenarios::calibration::Calibration;
use c3_scenarios::goes::{Criterion, criteria};
use c3_scenarios::{Origin, Sampling, Series, Tenor};
use c3_statutory::tail_warnings;
use serde::Serialize;

use crate::{Error, Scenarios, Warning};

#[derive(Serialize)]
pub(crate) struct Evidence {
    scenarios: usize,
    scenario_set: Origin,
    pub(crate) misses: usize,
    #[serde(skip)]
    pub(crate) tests: usize,
    #[serde(flatten)]
    pub(crate) calibration: Calibration,
    pub(crate) goes_criteria: Vec<Criterion>,
    pub(crate) warnings: Vec<Warning>,
}

impl Scenarios {
    /// Holds an index to the calibration points, or a risk-neutral set to the martingale test.
    pub(crate) fn evidence(&self, index: &Series, risk_neutral: bool) -> Result<Evidence, Error> {
        let (set, mut warnings) = (&self.set, self.warnings.clone());
        let risk_neutral = risk_neutral || set.origin.risk_neutral;
        self.column(if risk_neutral { &Series::Yield(Tenor::Years1) } else { index })?;
        let calibration = Calibration::of(set, index, risk_neutral).map_err(Error::request)?;
        let tests = calibration.points.len() + calibration.martingale.len();
        if tests == 0 {
            return Err(Error::request("the set has no index returns to test"));
        }
        if set.origin.sampling != Sampling::Unknown {
            warnings.extend(tail_warnings([], set.origin.sampling));
        }
        let goes_criteria =
            if risk_neutral { Vec::new() } else { criteria(set, index).map_err(Error::request)? };
        if !goes_criteria.is_empty() {
            let message = "The GOES acceptance criteria are second-hand and unconfirmed, and some are not known. GOES's own release of September 2026 missed T4 and part of T5.";
            warnings.push(Warning::new("unconfirmed", message));
        }
        Ok(Evidence {
            scenarios: set.count(),
            scenario_set: set.origin.clone(),
            misses: calibration.misses(),
            tests,
            calibration,
            goes_criteria,
            warnings,
        })
    }
}
