//! `by_scenario.csv`.

use c3_statutory::ScenarioResult;
use c3_statutory::hedging::HedgingResult;

use crate::{Frame, Summary};

/// One row a scenario: its amount under each rule set, its present values, and with reinsurance
/// its amounts before that.
pub fn by_scenario(
    numbers: &[u32],
    summary: &Summary,
    results: &[ScenarioResult],
    hedging: &[HedgingResult],
) -> Frame {
    let mut frame = Frame::default();
    frame.numbers("scenario", numbers.iter().copied());
    summary.amounts().into_iter().for_each(|(key, amounts)| frame.numbers(key, amounts.to_vec()));
    let Some(figures) = &summary.figures else { return frame };
    let names = [
        "pv_fees",
        "pv_death_claims",
        "pv_living_claims",
        "pv_expenses",
        "pv_reinsurance_premiums",
    ];
    for (at, name) in
        names.into_iter().take(if figures.gross.is_some() { 5 } else { 4 }).enumerate()
    {
        frame.numbers(name, results.iter().map(|result| result.present_values[at]));
    }
    for (rule, one) in figures.gross.iter().flat_map(|gross| gross.rules()) {
        frame.numbers(format!("{}_gross", rule.key()), one.amounts.clone());
    }
    for (side, figures) in figures.sides() {
        for (rule, one) in figures.rules() {
            for (basis, amounts) in &one.other_amounts {
                frame.numbers(format!("{}_{basis}{}", rule.key(), side.suffix()), amounts.clone());
            }
        }
    }
    if !hedging.is_empty() {
        frame.numbers("pv_hedge_gains", hedging.iter().map(|one| one.pv_gains));
        frame.numbers("pv_hedge_costs", hedging.iter().map(|one| one.pv_costs));
        frame.numbers("pv_hedge_target", hedging.iter().map(|one| one.pv_target));
        frame.numbers("pv_held_hedge_gains", hedging.iter().map(|one| one.pv_held));
    }
    frame
}
