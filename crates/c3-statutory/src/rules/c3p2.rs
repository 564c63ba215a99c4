//! C-3 Phase II, as in force from 2005 to 2019. "Item" cites the modeling methodology of the Academy's
//! report of June 2005, and "step" the instructions for line 37 of page LR027.

use c3_aggregate::{Estimate, Level, TailError};
use c3_projection::Steps;
use serde::Serialize;

use super::ag43::Reserve;
use super::{Hedging, RuleInputs, Smoothing, TaxReserve, gross_up_and_split};
use crate::{Basis, Detail, RevenueSharing, Rule, RuleFigures, Statement, Subject};

/// The rule's parameters, and the amounts that the company states.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/filed-figures.md")]
pub struct C3p2Terms {
    pub cte_level: Level,
    pub revenue_sharing: RevenueSharing,
    pub hedging: Option<Hedging>,
    pub adjusted: Option<f64>,
    pub tax_reserve: Option<TaxReserve>,
    pub interest_rate_part: Option<f64>,
    pub smoothing: Option<Smoothing>,
    pub alternative_requirement: Option<f64>,
    pub reported_reserve: Option<f64>,
}

impl Default for C3p2Terms {
    fn default() -> Self {
        Self {
            cte_level: Level::whole(90),
            revenue_sharing: RevenueSharing { factors: Steps::level(1.0), cap: None },
            hedging: None,
            adjusted: None,
            tax_reserve: None,
            interest_rate_part: None,
            smoothing: None,
            alternative_requirement: None,
            reported_reserve: None,
        }
    }
}

pub(crate) fn figures(inputs: &RuleInputs<'_>, ag43: &Reserve) -> Result<RuleFigures, TailError> {
    let (settings, basis) = (inputs.settings, Basis::Of(Rule::C3p2));
    let (terms, superseded) = (&settings.c3p2, inputs.is_after_2019());
    let mut s = Statement::new(Subject::C3p2 { superseded });
    // Items 9 and 10; step 1.
    let amounts = inputs.totals(inputs.results, |segment| segment.amount(basis));
    let ranking = inputs.rank(&amounts)?;
    let mut required = s
        .with(Detail::Level(terms.cte_level))
        .step("cte_amount", ranking.estimate(terms.cte_level));
    // Item 5 and appendix 10.
    if let Some(hedging) = inputs.blend_of_totals(Rule::C3p2, terms.cte_level, terms.hedging)? {
        hedging.show("best_efforts", &mut s);
        let adjusted = terms.adjusted.map_or(required, |adjusted| s.step("adjusted", adjusted));
        required =
            s.with(Detail::Factor(hedging.factor)).step("blended", hedging.with_error(adjusted));
    }

    // Item 10: the model holds the cash value as its tax reserve. Tax on the real one's excess comes due as contracts leave.
    let cash_value = inputs.cash_value();
    let tax_reserve = terms
        .tax_reserve
        .map(|reserve| s.step("tax_reserve", reserve.amount(&ag43.modeled, cash_value)));
    let tax_on_excess =
        tax_reserve.map(|reserve| (reserve - cash_value).max(0.0.into()) * settings.tax_rate);
    if let Some(tax) = tax_on_excess.clone() {
        required = required
            + s.step(
                "tax_adjustment",
                tax * inputs.share_gone(&ranking.cte(terms.cte_level), basis),
            );
    }
    // Steps 2 to 4.
    let interest = s.stated("interest_rate_part", terms.interest_rate_part);
    let mut market = required - interest;
    let standard = inputs.parts.c3p2.as_ref().map(|pair| inputs.side(pair));
    if let Some(standard) = standard {
        s.step("net_revenue_shortfall", standard.net_revenue_shortfall);
        s.step("hedge_credit", standard.credit);
        let tax = tax_on_excess.map_or(Estimate::default(), |tax| {
            s.step("standard_tax_adjustment", tax * standard.share_gone)
        });
        let amount = tax + standard.by_segment.iter().sum::<f64>();
        market = market.max(s.step("standard_scenario_amount", amount));
    }
    // Appendix 8.
    let alternative = s.stated("alternative_requirement", terms.alternative_requirement);
    let unsmoothed = market.value + alternative + interest;
    market = market + alternative;
    // Step 5.
    if let Some(smoothing) = terms.smoothing {
        market = s.step("unsmoothed", market);
        market = s.step("smoothed", smoothing.apply(market, cash_value.into()));
    }

    // Steps 6 and 7.
    let requirement = s.filed("total_asset_requirement", market + interest);
    let reserve =
        s.step("reserve", terms.reported_reserve.map_or(ag43.reported.clone(), Estimate::from));
    let capital = (requirement - &reserve).floored();
    let zero_because = (capital.value == 0.0).then_some(if unsmoothed > reserve.value {
        "smoothing"
    } else if terms.reported_reserve.is_some() || unsmoothed > ag43.required.value {
        "stated_reserve"
    } else if unsmoothed > ag43.stochastic {
        "ag43_standard_scenario"
    } else {
        "cte_before_tax"
    });
    let capital = s.with(zero_because.map_or(Detail::None, Detail::Because)).filed("rbc", capital);
    gross_up_and_split(&mut s, capital, interest, settings.tax_rate);

    let needs_ag43 = !settings.asks(Rule::Ag43)
        && terms.reported_reserve.is_none()
        && inputs.parts.ag43.is_none();
    let lacking = [
        ("standard_scenario", standard.is_none()),
        ("tax_reserve", terms.tax_reserve.is_none()),
        ("ag43_standard_scenario", needs_ag43),
    ];
    let missing = lacking.into_iter().filter(|&(_, lacks)| lacks).map(|(part, _)| part).collect();
    Ok(RuleFigures {
        edition: "2005",
        superseded,
        missing,
        zero_because,
        other_amounts: inputs.best_efforts_column(|segment| segment.amount(basis)),
        ..inputs.figures(s, &[ranking], amounts, terms.cte_level)?
    })
}
