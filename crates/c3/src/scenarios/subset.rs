//! A representative subset, picked by significance.

use c3_scenarios::{Sampling, Series, Tenor, significance};
use rayon::prelude::*;
use serde::Serialize;

use crate::{Error, Scenarios, Warning};

/// What scenarios are ranked by.
pub(crate) enum Significance {
    Rates,
    Equity(Series),
}

#[derive(Serialize)]
pub(crate) struct Picked {
    pub(crate) scenario: u32,
    pub(crate) rank: u32,
    pub(crate) significance: f64,
}

impl Scenarios {
    /// So many of the scenarios, from 1 to all, and where each stood among the whole.
    pub(crate) fn pick(self, size: usize, by: Significance) -> Result<(Self, Vec<Picked>), Error> {
        let is_thin = matches!(by, Significance::Equity(_)) && size < 200;
        let (series, months, measure): (_, _, fn(Vec<f64>) -> f64) = match by {
            Significance::Rates => (Series::Yield(Tenor::Years20), 360, significance::of_rates),
            Significance::Equity(index) => (index, 180, significance::of_returns),
        };
        let (at, Self { set, mut warnings, files }) = (self.column(&series)?, self);
        let from_month_1 =
            |position| set.path(position).column(at).iter().skip(1).copied().collect();
        let measures: Vec<f64> = (0..set.count())
            .into_par_iter()
            .map(|position| measure(from_month_1(position)))
            .collect();
        if let Some(position) = measures.iter().position(|measure| !measure.is_finite()) {
            return Err(Error::request(format!(
                "scenario {} loses everything, so it has no significance",
                set.numbers()[position]
            )));
        }
        if set.months() < months {
            let message = format!(
                "The measure is defined over {months} months, and the set has {}.",
                set.months()
            );
            warnings.push(Warning::new("short_set", message));
        }
        if is_thin {
            let message = "The Academy advises at least 200 scenarios for this measure.";
            warnings.push(Warning::new("thin_tail", message));
        }

        let (positions, mut sorted) = (significance::pick(&measures, size), measures.clone());
        sorted.sort_by(|a, b| b.total_cmp(a));
        let picked = positions.iter().map(|&at| Picked {
            scenario: set.numbers()[at],
            rank: 1 + sorted.partition_point(|&larger| larger > measures[at]) as u32,
            significance: measures[at],
        });
        let mut subset = set.select(&positions);
        subset.origin.description += &format!(", {size} picked on `{series}`");
        subset.origin.sampling = Sampling::Picked;
        Ok((Self { set: subset, warnings, files }, picked.collect()))
    }
}
