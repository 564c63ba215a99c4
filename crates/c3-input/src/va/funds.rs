//! `[funds]`, and the company's fund map.

use c3_projection::va::{Crediting, Fund, FundKind};
use c3_scenarios::Series;

use crate::findings::short_name;
use crate::keys::{Item, Section, Spec, keys};
use crate::quantity::Quantity;
use crate::rates::scale_to_one;
use crate::table::{TableFile, squashed};

pub(super) const VARIABLE: Spec = keys! {
    # "A fund", "A fund of the separate account follows a mix of the scenarios' indices.";
    "mix": Named(&Number(Q::SHARE)), Required, "The fund's mapping to the scenario indices, as weights that add up to 1, such as `{ us = 0.6, intgov = 0.4 }`";
    "expense": Number(Q::FEE), Is(0.0), "The fund's annual expense ratio";
    "revenue_share": Number(Q::FEE), Is(0.0), "The contractually guaranteed revenue sharing that the insurer receives, net of its expenses, as an annual rate on the fund's value";
    "expected_revenue_share": Number(Q::FEE), Is(0.0), "The further revenue sharing that the insurer expects but is not guaranteed, as an annual rate on the fund's value. Each rule set's `revenue_share_factors` say how much of it counts";
};

pub(super) const FIXED: Spec = keys! {
    # "A fixed account", "A [fixed account](features.md#funds) is credited with interest, and is held in the general account.";
    "guaranteed_rate": Number(Q::GROWTH), Required, "The guaranteed minimum credited rate, annual effective";
    "declared_rate": Number(Q::GROWTH), Else("the guaranteed rate"), "The credited rate at the valuation date, annual effective";
    "renewal_spread": Number(Q::YIELD), Else("the rate is never reset"), "The spread over the one-year Treasury yield at which the credited rate is reset after every twelve projection months. It is usually negative, such as -0.01";
};

fn twin<'a>(funds: &'a [Fund], name: &str) -> Option<&'a str> {
    funds.iter().map(|fund| fund.name.as_str()).find(|known| squashed(known) == squashed(name))
}

/// Adds a fund for each row. Any column that is not one of ours holds the weights of an index.
pub(super) fn add_fund_map(item: &Item<'_>, funds: &mut Vec<Fund>) -> Option<()> {
    let mut table = TableFile::from_item(item, &Default::default())?
        .open(&["fund", "expense"], item.findings())?;
    let (fund, _) = (table.required("fund"), table.control("name"));
    let ours = ["expense", "revenue_share", "expected_revenue_share"];
    let fees = ours.map(|name| table.column(name));
    let mut indices = table.unused_columns();
    indices.sort_by(|a, b| a.1.cmp(&b.1));
    for (_, name) in &indices {
        if let Some(near) = crate::findings::nearest(name, ours) {
            table.header_fault(name, format!("this would be an index; did you mean `{near}`?"));
        } else if matches!(Series::named(name), Series::Yield(_)) {
            table.header_fault(name, "a fund follows index returns, not a yield");
        }
        table.column(name);
    }
    table.report_unused();
    let (file, mut scaled) = (short_name(&table.file), Vec::new());
    while let Some(row) = table.next_row() {
        let name = row.needed(fund, row.text(fund)).unwrap_or_default().into_owned();
        if let Some(twin) = twin(funds, &name).filter(|_| !name.is_empty()) {
            row.fault(fund, format!("there is a fund `{twin}` already"));
        }
        let weight = |(column, index): &(_, String)| {
            Some((Series::named(index), row.number(Some(*column), Quantity::SHARE)?))
        };
        let mut mix =
            Vec::from_iter(indices.iter().filter_map(weight).filter(|weight| weight.1 != 0.0));
        match scale_to_one(&mut mix) {
            Ok(total) => scaled.extend(total.map(|total| format!("`{name}` ({total})"))),
            Err(total) => {
                row.fault(fund, format!("the weights of this fund add up to {total}, not 1"))
            }
        }
        let [expense, revenue_share, expected_revenue_share] =
            fees.map(|column| row.needed(column, row.rate(column, Quantity::FEE)).unwrap_or(0.0));
        funds.push(Fund {
            name,
            kind: FundKind::Variable(mix),
            expense,
            revenue_share,
            expected_revenue_share,
        });
    }
    table.finish();
    if !scaled.is_empty() {
        let message = format!(
            "{file}: the weights of {} miss 1 by rounding, and are scaled to add up to it.",
            scaled.join(", ")
        );
        item.findings().warn("scaled_to_one", message);
    }
    Some(())
}

pub(super) fn read_funds(entries: Vec<(&str, Item<'_>)>) -> Vec<Fund> {
    let mut funds: Vec<Fund> = Vec::new();
    for (name, item) in entries {
        if let Some(twin) = twin(&funds, name) {
            item.fault(format!("would have the same in-force column as `{twin}`"));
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
    let read = |(name, item): (&str, Item<'_>)| {
        (named(name).map_err(|cause| item.fault(cause)).ok(), item.number())
    };
    let mut weights = Vec::from_iter(item.section().entries().into_iter().map(read));
    weights.sort_by(|a, b| a.0.cmp(&b.0));
    match scale_to_one(&mut weights) {
        Ok(Some(total)) => item
            .warn("scaled_to_one", format!("the weights add up to {total}, and are scaled to 1")),
        Err(total) if item.is_table() => {
            item.fault(format!("the weights add up to {total}, not 1"))
        }
        _ => {}
    }
    weights
        .into_iter()
        .filter_map(|(key, weight)| Some((key?, weight)))
        .filter(|weight| weight.1 != 0.0)
        .collect()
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
