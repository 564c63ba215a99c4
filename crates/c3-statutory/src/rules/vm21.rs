//! VM-21 and its C-3 charge, from 2020. Sections are those of the Valuation Manual's 2026 edition.
//! "Step" cites the instructions for page LR027 of 2020 and 2024, which are known at second hand.

use c3_aggregate::{Cte, Estimate, Level, Ranking, TailError};
use c3_projection::Steps;
use serde::Serialize;

use super::{
    Blend, Hedging, PhaseIn, RuleInputs, Smoothing, TaxReserve, gross_up_and_split,
    split_by_account,
};
use crate::{
    Basis, Detail, RevenueSharing, Rule, RuleFigures, ScenarioResult, SegmentResult, Settings,
    Side, Statement, Subject, Warning, dollars,
};

const BASIS: Basis = Basis::Of(Rule::Vm21);

/// An edition of the Valuation Manual.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum Edition {
    Of2024,
    /// Not read. It is taken as 2026's assumptions with 2024's interest maintenance reserve.
    Of2025,
    Of2026,
}

impl Edition {
    /// Each by its name.
    pub const NAMED: [(&str, Self); 3] =
        [("2024", Self::Of2024), ("2025", Self::Of2025), ("2026", Self::Of2026)];

    /// The edition for a valuation in this year.
    pub fn for_year(year: i32) -> Self {
        Self::NAMED[(year.clamp(2024, 2026) - 2024) as usize].1
    }
}

/// How tax enters the C-3 charge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum TaxMethod {
    /// The macro tax adjustment.
    #[default]
    Macro,
    /// Specific tax recognition.
    Specific,
}

/// The deferred tax asset of these contracts that is not admitted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum NonAdmitted {
    /// As an amount.
    Amount(f64),
    /// As a share of the tax on the gap between the reserves.
    Share(f64),
}

/// The rule's parameters, and the amounts that the company states.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/filed-figures.md")]
pub struct Vm21Terms {
    pub edition: Edition,
    pub cte_level: Level,
    pub buffer_level: Level,
    pub capital_level: Level,
    pub capital_scalar: f64,
    pub revenue_sharing: RevenueSharing,
    pub interest_maintenance_reserve: Option<f64>,
    pub tax_method: TaxMethod,
    pub stated: CompanyAmounts,
}

/// The amounts that the company states, after reinsurance.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
#[expect(missing_docs, reason = "see docs/filed-figures.md")]
pub struct CompanyAmounts {
    /// For the reserve, and for capital.
    pub hedging: Option<[Hedging; 2]>,
    pub alternative_reserve: Option<f64>,
    pub voluntary_reserve: Option<f64>,
    pub phase_in: Option<PhaseIn>,
    pub tax_reserve: Option<(TaxReserve, NonAdmitted)>,
    pub alternative_c3: Option<f64>,
    pub c3_phase_in: Option<PhaseIn>,
    pub smoothing: Option<Smoothing>,
    pub interest_rate_part: Option<f64>,
}

impl Vm21Terms {
    /// The prescribed terms of an edition.
    pub fn new(edition: Edition) -> Self {
        Self {
            edition,
            cte_level: Level::whole(70),
            buffer_level: Level::whole(65),
            capital_level: Level::whole(98),
            capital_scalar: 0.25,
            // Section 4.A.5.f.
            revenue_sharing: RevenueSharing {
                factors: Steps::by_policy_year([1.0, 0.95, 0.9, 0.85, 0.8]),
                cap: None,
            },
            interest_maintenance_reserve: None,
            tax_method: TaxMethod::Macro,
            stated: CompanyAmounts::default(),
        }
    }
}

/// Scenario reserves, from the starting assets that each segment needs (section 4.B.1).
pub(crate) struct ScenarioReserves {
    /// The interest maintenance reserve that comes off each, for each dollar of cash value.
    pub(crate) deduction: f64,
    /// What comes off each instead, where there is no cash value to share it by.
    pub(crate) equal_deduction: f64,
}

impl ScenarioReserves {
    pub(crate) fn new(terms: &Vm21Terms, segments: &[SegmentResult]) -> Self {
        let cash_value: f64 = segments.iter().map(|segment| segment.cash_value).sum();
        let deducted =
            terms.interest_maintenance_reserve.filter(|_| terms.edition == Edition::Of2026);
        let (deduction, equal_deduction) = match deducted {
            None => (0.0, 0.0),
            Some(reserve) if cash_value > 0.0 => (reserve / cash_value, 0.0),
            Some(reserve) => (0.0, reserve / segments.len() as f64),
        };
        Self { deduction, equal_deduction }
    }

    /// A segment's share of the interest maintenance reserve.
    pub(crate) fn deducted(&self, segment: &SegmentResult) -> f64 {
        self.deduction * segment.cash_value + self.equal_deduction
    }

    fn unfloored(&self, segment: &SegmentResult, basis: Basis) -> f64 {
        segment.amount(basis) - self.deducted(segment)
    }

    /// NaN stays NaN, to be refused by the ranking.
    pub(crate) fn floored(&self, segment: &SegmentResult, basis: Basis) -> f64 {
        let amount = self.unfloored(segment, basis);
        if amount < segment.cash_value { segment.cash_value } else { amount }
    }
}

/// Section 3.D: each model segment has its own CTE.
fn added(rankings: &[Ranking], level: Level) -> Estimate {
    rankings.iter().fold(Estimate::default(), |sum, ranking| sum + ranking.estimate(level))
}

/// The reserve's CTE after reinsurance, without the cash value floor.
pub(crate) fn unfloored_cte(
    results: &[ScenarioResult],
    settings: &Settings,
) -> Result<f64, TailError> {
    let inputs = RuleInputs { results, parts: &Default::default(), settings, side: Side::Net };
    let reserves = ScenarioReserves::new(&settings.vm21, &results[0].net);
    let rankings =
        inputs.rank_segments((results, BASIS), |segment| reserves.unfloored(segment, BASIS))?;
    Ok(added(&rankings, settings.vm21.cte_level).value)
}

struct Work<'a> {
    inputs: &'a RuleInputs<'a>,
    terms: &'a Vm21Terms,
    reserves: ScenarioReserves,
    rankings: Vec<Ranking>,
    s: Statement,
}

/// The reserve at the stages that capital looks back to.
struct Reserve {
    additional: Estimate,
    /// Of the contracts that were projected, as reported.
    modeled: Estimate,
    /// The same, without the voluntary reserve.
    required: Estimate,
    alternative: f64,
    before_phase_in: Estimate,
}

pub(crate) fn figures(
    inputs: &RuleInputs<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<RuleFigures, TailError> {
    let (terms, year) = (&inputs.settings.vm21, inputs.settings.filing_month.year_after(0));
    let edition = Edition::NAMED[terms.edition as usize].0;
    if terms.edition == Edition::Of2025 {
        let message = "The 2025 edition of VM-21 is unconfirmed: it is taken as the 2026 assumptions with the 2024 treatment of the interest maintenance reserve.";
        warnings.push(Warning::new("unconfirmed", message));
    }
    if !(2024..=2026).contains(&year) {
        warnings.push(Warning::new(
            "edition",
            format!("VM-21 is applied in its {edition} edition; the manual for {year} may differ."),
        ));
    }
    if year >= 2026 {
        let message = "The capital level and scalar are those of the 2024 RBC instructions, and are unconfirmed for 2026 on.";
        warnings.push(Warning::new("unconfirmed", message));
    }

    let reserves = ScenarioReserves::new(terms, inputs.segments(&inputs.results[0]));
    let rankings = inputs
        .rank_segments((inputs.results, BASIS), |segment| reserves.floored(segment, BASIS))?;
    let floored = |results| inputs.totals(results, |segment| reserves.floored(segment, BASIS));
    let (amounts, mut other_amounts) = (floored(inputs.results), Vec::new());
    if let Some(prescribed) = &inputs.parts.standard_projection {
        let unfloored = inputs.totals(inputs.results, |segment| reserves.unfloored(segment, BASIS));
        other_amounts = vec![("unfloored", unfloored), ("prescribed", floored(prescribed))];
    }
    other_amounts.extend(inputs.best_efforts_column(|segment| reserves.floored(segment, BASIS)));
    let inspection = inputs.side(&inputs.parts.inspection).as_ref();
    let drawn = inputs.settings.standard_projection.as_ref().and_then(|terms| terms.cohorts.drawn);
    if let Some((drawn, error)) = drawn.zip(inspection.and_then(|one| one.cohort_error)) {
        let message = format!(
            "The standard projection draws {drawn} withdrawal cohort(s) for each contract. That gives its amount a standard error of {}, besides that of the scenarios.",
            crate::whole_dollars(error)
        );
        warnings.push(Warning::new("cohorts_drawn", message));
    }
    let not_applied = limits_not_applied(inputs.settings, warnings);
    let mut work =
        Work { inputs, terms, reserves, rankings, s: Statement::new(Subject::Vm21 { edition }) };
    let reserve = work.reserve()?;
    work.capital(&reserve)?;
    let cash_value = inputs.cash_value();
    if reserve.modeled.value < cash_value - 0.005 - 1e-12 * cash_value {
        let message = format!(
            "The VM-21 reserve is {} below the cash value, through the amounts that are stated.",
            dollars(cash_value - reserve.modeled.value)
        );
        warnings.push(Warning::new("below_cash_value", message));
    }

    let lacking = [
        ("standard_projection", inputs.parts.standard_projection.is_none()),
        ("tax_reserve", terms.stated.tax_reserve.is_none()),
    ];
    Ok(RuleFigures {
        edition,
        not_applied,
        other_amounts,
        aggregation_scenario: inspection.map(|one| one.scenario),
        missing: lacking.into_iter().filter(|&(_, lacks)| lacks).map(|(part, _)| part).collect(),
        capital_cte: Some(Cte::of_sum(&work.rankings, terms.capital_level)),
        ..inputs.figures(work.s, &work.rankings, amounts, terms.cte_level)?
    })
}

/// The limits of section 4.D.4 on the general account's return that this valuation goes without.
fn limits_not_applied(settings: &Settings, warnings: &mut Vec<Warning>) -> Vec<&'static str> {
    let backing = settings.backing.as_ref();
    let limits = [
        (
            "prescribed_spreads",
            "the prescribed spreads and default costs (4.D.4.a, 4.D.5.a)",
            backing.is_some(),
        ),
        (
            "a_and_aa_test",
            "the test of reinvestment in A and AA bonds (4.D.4.b)",
            backing.is_some_and(|one| one.tests_a_and_aa),
        ),
        // With `earned_spread`, a loan costs just what is earned.
        (
            "borrowing_floor",
            "the floor under the cost of borrowing (4.D.4.c)",
            backing.is_none_or(|one| one.floors_borrowing),
        ),
    ];
    let (keys, names): (Vec<_>, Vec<_>) =
        limits.into_iter().filter(|limit| !limit.2).map(|(key, name, _)| (key, name)).unzip();
    if !keys.is_empty() {
        let why = if backing.is_none() {
            "there is no [general_account]"
        } else {
            "[general_account] says so"
        };
        let message = format!("VM-21 is computed without {}, since {why}.", names.join(" or "));
        warnings.push(Warning::new("not_applied", message));
    }
    keys
}

impl Work<'_> {
    /// Each CTE is of floored reserves that are ranked on their own, so it is the CTEs that are blended.
    fn blend(
        &self,
        basis: Basis,
        level: Level,
        stated: Option<Hedging>,
    ) -> Result<Option<Blend>, TailError> {
        self.inputs.blend((Rule::Vm21, level), stated, |results| {
            let floored = |segment: &SegmentResult| self.reserves.floored(segment, basis);
            Ok(added(&self.inputs.rank_segments((results, basis), floored)?, level))
        })
    }

    /// Section 3.A.
    fn reserve(&mut self) -> Result<Reserve, TailError> {
        let stated = self.terms.stated.hedging.map(|[reserve, _]| reserve);
        let blend = self.blend(BASIS, self.terms.cte_level, stated)?;
        let (inputs, terms, stated, s) = (self.inputs, self.terms, &self.terms.stated, &mut self.s);
        let (level, is_2026) = (terms.cte_level, terms.edition == Edition::Of2026);
        let maintenance = |s: &mut Statement| {
            s.with(if is_2026 { Detail::Because("by_scenario") } else { Detail::None })
                .stated("interest_maintenance_reserve", terms.interest_maintenance_reserve)
        };
        // Section 4.B.1.b. Before 2026 it came off the aggregate reserve.
        if is_2026 {
            maintenance(s);
        }
        let adjusted =
            s.with(Detail::Level(level)).step("cte_amount", added(&self.rankings, level));
        let mut stochastic = adjusted.clone();
        // Section 9.C.3.
        if let Some(hedging) = blend {
            hedging.show("best_efforts", s);
            stochastic = s
                .with(Detail::Factor(hedging.factor))
                .step("blended", hedging.with_error(stochastic));
        }

        let mut additional = Estimate::default();
        if let Some(prescribed) = &inputs.parts.standard_projection {
            let prescribed = inputs.rank_segments((prescribed, BASIS), |segment| {
                self.reserves.floored(segment, BASIS)
            })?;
            let unfloored = inputs.rank_segments((inputs.results, BASIS), |segment| {
                self.reserves.unfloored(segment, BASIS)
            })?;
            // Section 6.B.3.b.
            let inspection = inputs.side(&inputs.parts.inspection).as_ref();
            let mut projected = added(&prescribed, level);
            let cohort_error = inspection.and_then(|one| one.cohort_error);
            if let Some(error) = cohort_error {
                projected = projected.with_independent_error(error);
            }
            let projected =
                s.with(Detail::Level(level)).step("prescribed_projections_amount", projected);
            s.stated("cohort_standard_error", cohort_error);
            // Section 6.B.3.d.
            let buffer = s
                .with(Detail::Levels(level, terms.buffer_level))
                .step("buffer", added(&unfloored, level) - added(&unfloored, terms.buffer_level));
            // Section 6.B.3.c and e.
            let excess = (projected - adjusted - buffer).max(0.0.into());
            additional = s.step("additional_standard_projection_amount", excess);
            // Section 6.A.1.a.
            if let Some(one) = inspection {
                s.with(Detail::Scenario(one.scenario))
                    .step("aggregation_impact", one.aggregation_impact);
            }
        }
        let unadjusted = stochastic + &additional - if is_2026 { 0.0 } else { maintenance(s) };
        let alternative = s.stated("alternative_reserve", stated.alternative_reserve);
        // Sections 2.B and 2.C.
        let deferred =
            s.stated("phase_in", stated.phase_in.map(|p| p.left(inputs.settings.filing_month)));
        let voluntary = s.stated("voluntary_reserve", stated.voluntary_reserve);
        let required = unadjusted.clone() - deferred;
        let reported = s.filed("reserve", required.clone() + voluntary + alternative);
        split_by_account(s, &reported, *inputs.side(&inputs.parts.separate_cash_value));
        Ok(Reserve {
            additional,
            modeled: required.clone() + voluntary,
            required,
            alternative,
            before_phase_in: unadjusted + alternative,
        })
    }

    /// Step 1: the tail that capital is taken from, blended with the best-efforts one on the same basis.
    fn capital_tail(
        &mut self,
        basis: Basis,
        is_elected: bool,
    ) -> Result<(Estimate, f64), TailError> {
        let (inputs, level) = (self.inputs, self.terms.capital_level);
        let rankings = inputs.rank_segments((inputs.results, basis), |segment| {
            self.reserves.floored(segment, basis)
        })?;
        let key = match basis {
            Basis::Vm21AfterTax => "capital_cte_after_tax",
            Basis::Of(_) => "capital_cte_amount",
        };
        let mut tail = self.s.with(Detail::Level(level)).step(key, added(&rankings, level));
        let stated = self.terms.stated.hedging.map(|[_, capital]| capital);
        match self.blend(basis, level, stated)? {
            Some(hedging) if is_elected => {
                if stated.is_none() {
                    hedging.show("best_efforts_capital", &mut self.s);
                }
                tail = self.s.step("capital_blended", hedging.with_error(tail));
            }
            // A stated result is only of the elected method.
            Some(hedging) if stated.is_none() => {
                tail = self.s.step("macro_blended", hedging.with_error(tail))
            }
            _ => {}
        }
        Ok((tail, inputs.share_gone(&Cte::of_sum(&rankings, level), basis)))
    }

    fn capital(&mut self, reserve: &Reserve) -> Result<(), TailError> {
        let (settings, terms, stated) = (self.inputs.settings, self.terms, &self.terms.stated);
        let (tax_rate, cash_value) = (settings.tax_rate, self.inputs.cash_value());
        let tax_reserve = stated.tax_reserve.map(|(tax_reserve, non_admitted)| {
            (
                self.s.step("tax_reserve", tax_reserve.amount(&reserve.required, cash_value)),
                non_admitted,
            )
        });

        let (tail, _) = self.capital_tail(BASIS, terms.tax_method == TaxMethod::Macro)?;
        // Step 2, by the macro tax adjustment.
        let mut excess = (tail + &reserve.additional - &reserve.modeled) * (1.0 - tax_rate);
        if let Some((tax_reserve, non_admitted)) = &tax_reserve {
            let tax = (reserve.modeled.clone() - tax_reserve) * tax_rate;
            let cap = match *non_admitted {
                NonAdmitted::Amount(amount) => amount.into(),
                NonAdmitted::Share(share) => tax.clone() * share,
            };
            excess =
                excess - self.s.step("tax_credit", if cap.value < tax.value { cap } else { tax });
        }
        // Step 2, by specific tax recognition.
        if terms.tax_method == TaxMethod::Specific {
            self.s.step("c3_macro", (excess * terms.capital_scalar).floored());
            let (mut tail, share_gone) = self.capital_tail(Basis::Vm21AfterTax, true)?;
            if let Some((tax_reserve, _)) = tax_reserve {
                tail = tail
                    + self.s.step(
                        "tax_adjustment",
                        (tax_reserve - cash_value).max(0.0.into()) * (tax_rate * share_gone),
                    );
            }
            excess = tail + &reserve.additional - &reserve.modeled;
        }

        let s = &mut self.s;
        let modeled = (excess * terms.capital_scalar).floored();
        // Steps 3 and 4; section 1.D.3.
        let mut capital = (modeled + s.stated("alternative_c3", stated.alternative_c3)).floored();
        s.filed("total_asset_requirement", reserve.before_phase_in.clone() + &capital);
        if stated.c3_phase_in.is_some() || stated.smoothing.is_some() {
            capital = s.step("c3_unadjusted", capital);
        }
        // Steps 5 and 6.
        let deferred = stated.c3_phase_in.map(|phase_in| phase_in.left(settings.filing_month));
        capital = (capital - s.stated("c3_phase_in", deferred)).floored();
        if let Some(smoothing) = stated.smoothing {
            capital = smoothing.apply(capital, reserve.required.clone() + reserve.alternative);
            s.with(Detail::Because("smoothing"));
        }
        let capital = s.filed("c3", capital);
        gross_up_and_split(s, capital, stated.interest_rate_part.unwrap_or(0.0), tax_rate);
        Ok(())
    }
}
