//! The opening interest maintenance reserve, and how it is released.

use c3_projection::fixed::Portfolio;
use c3_statutory::dollars;

use super::Portfolios;
use crate::keys::{Item, Section};
use crate::limits;

/// Gives `take` each portfolio that a key has a value for. With one portfolio, it need not be named.
fn each(
    item: &Item<'_>,
    portfolios: &mut Portfolios,
    mut take: impl FnMut(&mut Portfolio, &Item<'_>),
) {
    let only =
        portfolios.keys().next().filter(|_| portfolios.len() == 1).cloned().unwrap_or_default();
    for (name, item) in
        if item.is_table() { item.section().entries() } else { vec![(only.as_str(), item.clone())] }
    {
        match portfolios.get_mut(name) {
            Some(portfolio) => take(portfolio, &item),
            None => item.fault(
                "needs the name of a portfolio that has liabilities, as in { annuities = 1000 }",
            ),
        }
    }
}

/// Gives the years over which a reserve with no schedule is released.
pub(super) fn read(section: &Section<'_>, portfolios: &mut Portfolios) -> u32 {
    let [amounts, schedules] =
        ["interest_maintenance_reserve", "maintenance_schedule"].map(|key| section.get(key));
    if let Some(item) = &amounts {
        each(item, portfolios, |portfolio, item| portfolio.maintenance_reserve = item.number());
    }
    let follow = |portfolio: &mut Portfolio, item: &Item<'_>| {
        portfolio.maintenance_schedule = item.numbers();
        let total: f64 = portfolio.maintenance_schedule.iter().sum();
        if amounts.is_some() && (total - portfolio.maintenance_reserve).abs() > 1.0 {
            let [total, stated] = [total, portfolio.maintenance_reserve].map(dollars);
            item.fault(format!(
                "adds up to {total}, but the `interest_maintenance_reserve` is {stated}"
            ));
        } else if portfolio.maintenance_schedule.len() > limits::YEARS as usize {
            item.fault(format!("has more than {} years", limits::YEARS));
        }
        portfolio.maintenance_reserve = total;
    };
    if let Some(item) = &schedules {
        each(item, portfolios, follow);
    }
    let is_even = |one: &Portfolio| amounts.is_some() && one.maintenance_schedule.is_empty();
    if let Some(item) =
        section.get("maintenance_years").filter(|_| !portfolios.values().any(is_even))
    {
        item.warn(
            "unused_key",
            "not used without an `interest_maintenance_reserve` that has no schedule",
        );
    }
    section.whole("maintenance_years")
}
