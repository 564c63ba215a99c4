//! The figures of every rule set, before and after reinsurance.

use c3_aggregate::{Cte, Level, Percentile, Ranking, TailError, Worse};
use c3_scenarios::Sampling;
use serde::Serialize;

use crate::rules::{BEST_EFFORTS, Parts, RuleInputs, ag43, c3p2, vm21};
use crate::{
    Rule, ScenarioResult, Settings, Side, Statement, Warning, YearEnd, tail_warnings, whole_dollars,
};

/// Guarantees cut off by the horizon are material above this share of the cash value.
const MATERIAL: f64 = 0.001;

/// One rule set's figures, and the distribution behind them.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "see docs/results.md")]
pub struct RuleFigures {
    #[serde(flatten)]
    pub statement: Statement,
    pub edition: &'static str,
    pub superseded: bool,
    pub missing: Vec<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub not_applied: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aggregation_scenario: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zero_because: Option<&'static str>,
    pub cte: Cte,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capital_cte: Option<Cte>,
    pub other_ctes: Vec<Cte>,
    pub percentiles: Vec<Percentile>,
    /// Each scenario's amount, in the order of the set.
    #[serde(skip)]
    pub amounts: Vec<f64>,
    /// The scenarios' places in the set, from the worst to the best.
    #[serde(skip)]
    pub worst_first: Vec<usize>,
    /// Their amounts on other bases, each with the end of its column's name.
    #[serde(skip)]
    pub other_amounts: Vec<(&'static str, Vec<f64>)>,
}

impl RuleFigures {
    /// Each scenario's amount with future hedging, where that is modeled.
    pub fn best_efforts_amounts(&self) -> Option<&[f64]> {
        self.other_amounts
            .iter()
            .find(|(basis, _)| *basis == BEST_EFFORTS)
            .map(|(_, amounts)| &amounts[..])
    }
}

/// The figures of every rule set that was asked for.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "see docs/results.md")]
pub struct Figures {
    pub cash_value: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub year_end: Option<YearEnd>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ag43: Option<RuleFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub c3p2: Option<RuleFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vm21: Option<RuleFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gross: Option<Box<Figures>>,
    #[serde(skip)]
    pub warnings: Vec<Warning>,
}

impl Figures {
    /// Takes the tails of these results. Fails if any of them is not finite.
    pub fn new(
        results: &[ScenarioResult],
        parts: &Parts,
        settings: &Settings,
        sampling: Sampling,
    ) -> Result<Self, TailError> {
        let of = |settings, side| Self::of(&RuleInputs { results, parts, settings, side });
        let mut figures = Self { year_end: settings.year_end, ..of(settings, Side::Net)? };
        if !settings.treaties.is_empty() {
            let plain = settings.with_nothing_stated();
            let (gross, warning) =
                settings.before_reinsurance([&of(&plain, Side::Net)?, &of(&plain, Side::Gross)?]);
            figures.gross = Some(Box::new(of(&gross, Side::Gross)?));
            figures.warnings.extend(warning);
        }
        let ctes = figures
            .rules()
            .flat_map(|(_, r)| [&r.cte].into_iter().chain(&r.capital_cte).chain(&r.other_ctes));
        let tails = tail_warnings(ctes, sampling);
        figures.warnings.extend(tails);
        let cut_off = Ranking::new(
            results.iter().map(|r| (r.scenario, r.pv_guarantees_cut_off)),
            Worse::Larger,
        )?;
        let cut_off = cut_off.cte(Level::whole(70)).value;
        if cut_off > MATERIAL * figures.cash_value {
            let message = format!(
                "The horizon cuts off guarantees: their excess over the account at that date has \
                 a present value of {} (CTE 70). Lengthen `horizon_years`.",
                whole_dollars(cut_off)
            );
            figures.warnings.push(Warning::new("horizon_cuts_guarantees", message));
        }
        Ok(figures)
    }

    fn of(inputs: &RuleInputs<'_>) -> Result<Self, TailError> {
        let (settings, mut warnings) = (inputs.settings, Vec::new());
        let (reserve, ag43) = ag43::figures(inputs)?;
        let mut figures = Self {
            cash_value: inputs.cash_value(),
            year_end: None,
            c3p2: settings.asks(Rule::C3p2).then(|| c3p2::figures(inputs, &reserve)).transpose()?,
            ag43: settings.asks(Rule::Ag43).then_some(ag43),
            vm21: settings
                .asks(Rule::Vm21)
                .then(|| vm21::figures(inputs, &mut warnings))
                .transpose()?,
            gross: None,
            warnings: Vec::new(),
        };
        for (rule, one) in figures.rules() {
            if let Some(line) = one.statement.lines.iter().find(|line| !line.amount.is_finite()) {
                return Err(TailError::FigureNotFinite(format!("{}.{}", rule.key(), line.key)));
            }
            if !one.missing.is_empty() {
                let parts = one.missing.join(" and ").replace("ag43", "AG 43").replace('_', " ");
                warnings.push(Warning::new(
                    "missing_part",
                    format!("{} is incomplete: it lacks its {parts}.", rule.title()),
                ));
            }
        }
        let superseded: Vec<&str> = figures
            .rules()
            .filter(|(_, one)| one.superseded)
            .map(|(rule, _)| rule.title())
            .collect();
        if !superseded.is_empty() {
            let message = format!(
                "{}: superseded by VM-21 for valuation dates from 2020.",
                superseded.join(" and ")
            );
            warnings.push(Warning::new("superseded", message));
        }
        if figures
            .rules()
            .any(|(_, one)| one.statement.amount("standard_scenario_amount").is_some())
        {
            let message = "The standard scenarios' prescribed figures are unconfirmed: they could not be checked against the rules' text.";
            warnings.push(Warning::new("unconfirmed", message));
        }
        figures.warnings = warnings;
        Ok(figures)
    }

    /// These figures, and those before reinsurance if there is any.
    pub fn sides(&self) -> impl Iterator<Item = (Side, &Self)> {
        [(Side::Net, self)]
            .into_iter()
            .chain(self.gross.as_deref().map(|gross| (Side::Gross, gross)))
    }

    /// Each rule set that was asked for.
    pub fn rules(&self) -> impl Iterator<Item = (Rule, &RuleFigures)> {
        Rule::ALL
            .into_iter()
            .zip([&self.ag43, &self.c3p2, &self.vm21])
            .filter_map(|(rule, one)| Some((rule, one.as_ref()?)))
    }
}
