//! `[funds]`.

use c3_projection::va::{Crediting, Fund, FundKind};
use c3_scenarios::Series;

use crate::keys::{Item, Section, Spec, keys};
use crate::table::squashed;

pub(super) const VARIABLE: Spec = keys! {
    # "A fund", "A fund of the separate account follows a mix of the scenarios' indices.";
    "mix": Named(&Number(Q::SHARE)), Required, "Weights on the indices, adding up to 1, as in `{ us = 0.6, intgov = 0.4 }`";
    "expense": Number(Q::FEE), Is(0.0), "The fund's expense ratio";
    "revenue_share": Number(Q::FEE), Is(0.0), "The insurer's contractually guaranteed share of the fund's value, net of its expenses";
    "expected_revenue_share": Number(Q::FEE), Is(0.0), "The further share that it expects, with no guarantee";
};

pub(super) const FIXED: Spec = keys! {
    # "A fixed account", "A [fixed account](features.md#funds) is credited with interest, and is held in the general account.";
    "guaranteed_rate": Number(Q::GROWTH), Required, "The least that it is credited, annual effective";
    "declared_rate": Number(Q::GROWTH), Else("the guaranteed rate"), "The rate at the valuation date";
    "renewal_spread": Number(Q::YIELD), Else("never reset"), "Its rate in later years, over `ust_1y`. This is usually negative";
};

pub(super) fn read_funds(entries: Vec<(&str, Item<'_>)>) -> Vec<Fund> {
    let mut funds: Vec<Fund> = Vec::new();
    for (name, item) in entries {
        if let Some(twin) = funds.iter().find(|fund| squashed(&fund.name) == squashed(name)) {
            item.fault(format!("would have the same in-force column as `{}`", twin.name));
        }
        let section = item.section();
        let is_fixed = item.has_key("guaranteed_rate") || item.has_key("declared_rate");
        let fee = |key| if is_fixed { 0.0 } else { section.number(key) };
        funds.push(Fund {
            name: name.to_owned(),
            kind: if is_fixed { read_fixed(&section) } else { read_mix(&section) },
            expense: fee("expense"),
            revenue_share: fee("revenue_share"),
            expected_revenue_share: fee("expected_revenue_share"),
        });
    }
    funds
}

/// Weights that add up to 1, for whatever `named` makes of each key. They are sorted, so that the
/// order in which they were typed cannot change a sum.
pub(crate) fn read_weights<T: Ord>(
    item: &Item<'_>,
    named: impl Fn(&str) -> Result<T, String>,
) -> Vec<(T, f64)> {
    let (mut weights, mut total) = (Vec::new(), 0.0);
    for (name, item) in item.section().entries() {
        let weight = item.number();
        total += weight;
        weights.extend(
            named(name)
                .map_err(|cause| item.fault(cause))
                .ok()
                .filter(|_| weight != 0.0)
                .map(|key| (key, weight)),
        );
    }
    if (total - 1.0).abs() > 1e-6 && item.is_table() {
        item.fault(format!("the weights add up to {}, not 1", crate::findings::tidy(total)));
    }
    weights.sort_by(|a, b| a.0.cmp(&b.0));
    weights
}

fn read_mix(section: &Section<'_>) -> FundKind {
    let index = |name: &str| match Series::named(name) {
        Series::Yield(_) => Err("a fund follows index returns, not a yield".to_owned()),
        index => Ok(index),
    };
    FundKind::Variable(
        section.get("mix").map(|item| read_weights(&item, index)).unwrap_or_default(),
    )
}

fn read_fixed(section: &Section<'_>) -> FundKind {
    let guaranteed_rate = section.number("guaranteed_rate");
    let declared_rate = section.number_or("declared_rate", guaranteed_rate);
    if declared_rate < guaranteed_rate {
        section.fault("`declared_rate` is below `guaranteed_rate`");
    }
    FundKind::Fixed(Crediting {
        guaranteed_rate,
        declared_rate,
        renewal_spread: section.optional("renewal_spread"),
    })
}
