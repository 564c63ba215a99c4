//! Each rule set's scenario amounts: ranked, over time, and as scenarios are added.

use c3_aggregate::{Cte, Level, Ranking, Weight, Worse};
use c3_statutory::{Basis, whole_dollars};

use super::Run;
use crate::chart::{Chart, Layer, Unit};
use crate::document::Part;

pub(super) struct Tail<'a> {
    pub(super) title: &'a str,
    pub(super) numbers: &'a [u32],
    pub(super) amounts: &'a [f64],
    /// Places in the set.
    pub(super) worst_first: &'a [usize],
    /// For each scenario, the year of its greatest deficiency.
    pub(super) worst_years: Vec<usize>,
    /// The scenarios behind the figure.
    pub(super) behind: &'a [Weight],
    /// Each measure's name, the percentile at which it starts, and its value.
    marks: Vec<(String, f64, f64)>,
    level: Option<Level>,
}

impl Tail<'_> {
    fn ranking(&self) -> Chart {
        let count = self.amounts.len() as f64;
        let amounts = (
            "Scenario amount".to_owned(),
            Layer::Line(self.worst_first.iter().rev().map(|&at| self.amounts[at]).collect()),
        );
        let marks = self.marks.iter().map(|(name, from, value)| {
            (
                format!("{name}: {}", whole_dollars(*value)),
                Layer::Level(from.max(100.0 / count), *value),
            )
        });
        Chart {
            title: format!("{}: ranked scenario amounts", self.title),
            note: "Each measure is drawn over the scenarios that it is taken from.".into(),
            x_label: "Percentile",
            x: (1..=self.amounts.len()).map(|rank| 100.0 * rank as f64 / count).collect(),
            unit: Unit::Money,
            layers: [amounts].into_iter().chain(marks).collect(),
        }
    }

    /// None where nearly every deficiency is worst at the horizon, as it usually is for lifetime benefits.
    fn timing(&self, years: usize) -> Option<Chart> {
        let mut shares = vec![0.0; years + 1];
        self.behind.iter().for_each(|one| shares[self.worst_years[one.position]] += one.weight);
        (shares[1..years].iter().sum::<f64>() > 0.05).then(|| Chart {
            title: format!("{}: year of the worst deficiency", self.title),
            note: "The share of the scenarios behind the figure. Year 0 means no deficiency."
                .into(),
            x_label: "Projection year",
            x: (0..=years).map(|year| year as f64).collect(),
            unit: Unit::Percent,
            layers: vec![("Share of the tail".into(), Layer::Bars(shares))],
        })
    }

    fn convergence(&self) -> Option<Chart> {
        let level = self.level?;
        let mut counts: Vec<usize> = (1..=20)
            .map(|step| step * self.amounts.len() / 20)
            .filter(|&count| count >= 10)
            .collect();
        counts.dedup();
        let cte = |&count: &usize| {
            let first = self.numbers.iter().copied().zip(self.amounts.iter().copied()).take(count);
            Some(Ranking::new(first, Worse::Larger).ok()?.cte(level))
        };
        let ctes: Vec<Cte> = counts.iter().map(cte).collect::<Option<_>>()?;
        let end = |at: usize| {
            ctes.iter()
                .map(|cte| cte.confidence_interval.map_or(f64::NAN, |ends| ends[at]))
                .collect()
        };
        (counts.len() > 1).then(|| Chart {
            title: format!("{}: convergence of CTE {level}", self.title),
            note: "As scenarios are added in order. The interval holds only for scenarios drawn at random."
                .into(),
            x_label: "Scenarios",
            x: counts.iter().map(|&count| count as f64).collect(),
            unit: Unit::Money,
            layers: vec![
                ("95% interval".into(), Layer::Band(end(0), end(1))),
                (format!("CTE {level}"), Layer::Line(ctes.iter().map(|cte| cte.value).collect())),
            ],
        })
    }

    /// `market` shows what sets the tail apart.
    fn charts(&self, years: usize, market: Option<Chart>) -> impl Iterator<Item = Part> {
        [Some(self.ranking()), market, self.timing(years), self.convergence()]
            .into_iter()
            .flatten()
            .map(Part::Chart)
    }
}

/// How many of a CTE's scenarios tie at the cash value, and how they were chosen.
fn ties(title: &str, cte: &Cte) -> Option<Part> {
    let (tied, size) = (cte.at_floor.filter(|&tied| tied > 0)?, cte.scenarios.len());
    Some(Part::Text(format!(
        "Of the {size} scenarios behind {title}'s CTE {}, {tied} are at the cash value floor. Scenarios that tie there are \
         ranked by the assets that they would need with no floor. That decides which are in the tail, and leaves the CTE the same.",
        cte.level
    )))
}

impl Run<'_> {
    pub(super) fn tails(&self) -> Vec<Part> {
        let (set, years, mut parts) =
            (&self.inputs.scenarios, self.summary.horizon_years, Vec::new());
        for (rule, one) in self.summary.rules() {
            let worst_year = |result: &c3_statutory::ScenarioResult| {
                let need = |segment: &&c3_statutory::SegmentResult| {
                    segment.amount(Basis::Of(rule)) - segment.cash_value
                };
                let neediest = result.net.iter().max_by(|a, b| need(a).total_cmp(&need(b)));
                neediest
                    .filter(|segment| need(segment) > 0.0)
                    .map_or(0, |segment| segment.worst_month(Basis::Of(rule)) / 12)
            };
            let ctes = [&one.cte].into_iter().chain(&one.capital_cte).chain(&one.other_ctes);
            let tail = Tail {
                title: rule.title(),
                numbers: set.numbers(),
                amounts: &one.amounts,
                worst_first: &one.worst_first,
                worst_years: self.annuities.iter().map(worst_year).collect(),
                behind: &one.cte.scenarios,
                marks: ctes
                    .map(|cte| (format!("CTE {}", cte.level), cte.level.percent(), cte.value))
                    .collect(),
                level: Some(one.cte.level),
            };
            parts.extend(
                ties(rule.title(), &one.cte)
                    .into_iter()
                    .chain(tail.charts(years, self.equity_in(&tail))),
            );
            parts.push(Part::Table(self.worst_for_annuities(&tail)));
        }
        if let Some((figures, inputs)) = self.summary.c3p1.as_ref().zip(self.inputs.phase1.as_ref())
        {
            let first = figures
                .scenarios
                .iter()
                .map(|one| figures.scores[one.position])
                .fold(f64::MAX, f64::min);
            let below = figures.scores.iter().filter(|&&score| score < first).count() as f64;
            let charge = figures.statement.amount("charge").unwrap_or(0.0);
            let tail = Tail {
                title: "C-3 Phase I",
                numbers: set.numbers(),
                amounts: &figures.scores,
                worst_first: &figures.worst_first(),
                worst_years: self
                    .phase1
                    .iter()
                    .map(|scenario| inputs.scoring.worst_year(&scenario.paths()))
                    .collect(),
                behind: &figures.scenarios,
                marks: vec![("Charge".into(), 100.0 * below / set.count() as f64, charge)],
                level: Some(Level::whole(90)).filter(|_| set.count() > 50),
            };
            parts.extend(
                tail.charts(years, Some(self.yields_in(&tail)))
                    .chain([Part::Table(self.worst_for_phase1(&tail))]),
            );
        }
        parts
    }
}
