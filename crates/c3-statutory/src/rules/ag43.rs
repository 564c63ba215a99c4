//! Actuarial Guideline 43, as in force from 2009 to 2019. Only its table of contents could be read,
//! so steps cite a section or an appendix, and no paragraph.

use c3_aggregate::{Estimate, Level, TailError};
use c3_projection::Steps;
use serde::Serialize;

use super::{Hedging, RuleInputs, split_by_account};
use crate::{Basis, Detail, RevenueSharing, Rule, RuleFigures, Statement, Subject};

/// The rule's parameters, and the amounts that the company states.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/filed-figures.md")]
pub struct Ag43Terms {
    pub cte_level: Level,
    pub revenue_sharing: RevenueSharing,
    pub hedging: Option<Hedging>,
    pub alternative_reserve: Option<f64>,
    pub voluntary_reserve: Option<f64>,
}

impl Default for Ag43Terms {
    /// The level is that of the guideline. The revenue sharing limits are unconfirmed.
    fn default() -> Self {
        Self {
            cte_level: Level::whole(70),
            revenue_sharing: RevenueSharing {
                factors: Steps::by_policy_year([1.0, 0.9, 0.8, 0.7, 0.6, 0.5]),
                cap: Some((6, 0.0025)),
            },
            hedging: None,
            alternative_reserve: None,
            voluntary_reserve: None,
        }
    }
}

/// What C-3 Phase II needs to know of the reserve.
pub(crate) struct Reserve {
    pub(super) stochastic: f64,
    /// The greater of that and the standard scenario amount, plus any Alternative Methodology reserve.
    pub(super) required: Estimate,
    /// The same, of the contracts that were projected.
    pub(super) modeled: Estimate,
    pub(super) reported: Estimate,
}

pub(crate) fn figures(inputs: &RuleInputs<'_>) -> Result<(Reserve, RuleFigures), TailError> {
    let terms = &inputs.settings.ag43;
    let superseded = inputs.is_after_2019();
    let mut s = Statement::new(Subject::Ag43 { superseded });
    // Appendix 1: the segments are added scenario by scenario, and the CTE is taken of their totals.
    let amounts = inputs.totals(inputs.results, |segment| segment.amount(Basis::Of(Rule::Ag43)));
    let ranking = inputs.rank(&amounts)?;
    let mut stochastic = s
        .with(Detail::Level(terms.cte_level))
        .step("cte_amount", ranking.estimate(terms.cte_level));
    // Appendix 7.
    if let Some(blend) = inputs.blend_of_totals(Rule::Ag43, terms.cte_level, terms.hedging)? {
        blend.show("best_efforts", &mut s);
        let blended = stochastic * (1.0 - blend.factor) + blend.best_efforts * blend.factor;
        stochastic = s.with(Detail::Factor(blend.factor)).step("blended", blended);
    }

    // Section IV: at least the standard scenario amount of appendix 3.
    let standard = inputs.parts.ag43.as_ref().map(|pair| inputs.side(pair));
    let mut modeled = stochastic.clone();
    if let Some(standard) = standard {
        s.step("basic_adjusted_reserve", standard.base);
        s.step("net_revenue_shortfall", standard.net_revenue_shortfall);
        s.step("hedge_credit", standard.credit);
        modeled = modeled
            .max(s.step("standard_scenario_amount", standard.by_segment.iter().sum::<f64>()));
    }
    // Appendix 4.
    let required = modeled.clone() + s.stated("alternative_reserve", terms.alternative_reserve);
    let voluntary = s.stated("voluntary_reserve", terms.voluntary_reserve);
    let reported = s.filed("reserve", required.clone() + voluntary);
    // Appendix 2.
    let separate = standard.map_or(*inputs.side(&inputs.parts.separate_cash_value), |standard| {
        standard.separate_account
    });
    split_by_account(&mut s, &reported, separate);

    let missing = if standard.is_none() { vec!["standard_scenario"] } else { Vec::new() };
    let figures = RuleFigures {
        edition: "2009",
        superseded,
        missing,
        other_amounts: inputs.best_efforts_column(|segment| segment.amount(Basis::Of(Rule::Ag43))),
        ..inputs.figures(s, &[ranking], amounts, terms.cte_level)?
    };
    Ok((Reserve { stochastic: stochastic.value, required, modeled, reported }, figures))
}
