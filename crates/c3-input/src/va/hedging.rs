//! `[hedging]`.

use c3_projection::va::Block;
use c3_scenarios::risk_neutral::{RiskNeutral, academy_correlation, academy_volatility};
use c3_scenarios::{Series, Tenor};
use c3_statutory::hedging::{Factors, HedgingProgram};
use c3_statutory::{Hedge, Rule};

use super::Catalog;
use super::hedges::{index_named, read_tenor};
use crate::findings::quoted;
use crate::keys::{Item, Section, Spec, keys};
use crate::quantity::Quantity;
use crate::scenarios::IMPOSSIBLE;

const VOLATILITY: Spec = Spec::Number(Quantity::rate(0.001, 0.99));
const CORRELATION: Spec = Spec::Number(Quantity::between(-1.0, 1.0));

pub(super) const KEYS: Spec = keys! {
    # "Future hedging", "[The hedging strategy](hedging.md) covers every contract, unless it names products, plans or riders.";
    "delta rho": Number(Q::SHARE), Is(0.0), "The share of the guarantees' delta that is hedged with futures, or of their rho that is hedged with swaps";
    "volatility": Either(&[VOLATILITY, Named(&VOLATILITY)]), Required, "The annual volatility at which the hedged guarantees are valued: one number for all equity indices, or one for each index by name. The Academy's bond indices keep built-in volatilities unless you name them";
    "error": Number(Q::rate(0.05, 1.0)), Else("required to hedge"), "The error factor E of VM-21 and C-3 Phase II. The result is best efforts + E x max(0, adjusted - best efforts)";
    "effectiveness": Number(Q::rate(0.0, 0.7)), Else("1 less `error`, and at most 0.7"), "The effectiveness factor E of AG 43. The result is E x best efforts + (1 - E) x adjusted";
    "target": Words(&[("rider_fees", false), ("all_fees", true)]), First, "The fees that are netted against guarantee claims in the hedge target. `rider_fees` nets only the rider fees, and `all_fees` also nets the M&E charges and contract fees";
    ..: super::products::CHOICE;
    "futures": List(&Text), Else("every index that is not in `mapping`"), "The indices on which futures are traded";
    "mapping": Named(&Named(&Number(Q::between(-5.0, 5.0)))), Else("none"), "For each index that has no futures, the dollars of each future that hedge one dollar of it, as in `{ aggr = { us = 0.5, small = 0.45 } }`. An empty table leaves that index unhedged";
    "rebalance_every": super::FREQUENCY, First, "How often the hedge positions are rebalanced, counting from the valuation date";
    "futures_cost": Number(Q::rate(0.0, 0.009)), Is(0.0), "The trading cost per dollar of futures bought or sold";
    "swap_cost": Number(Q::rate(0.0, 0.004)), Is(0.0), "The trading cost of a swap, as an annual rate on the notional traded, over the swap's term";
    "cash_rate": Text, Else("`ust_1y`"), "The Treasury yield at which futures are financed: `ust_3m`, `ust_6m` or `ust_1y`. A future earns its index's total return less this yield";
    "correlations": Either(&[CORRELATION, Named(&Named(&CORRELATION))]), Else("the Academy's; required for other indices"), "The correlations of the indices in the risk-neutral model: one number for every pair, or a value for each pair, as in `us.int = 0.6`";
    "sample": Whole(1, 10_000), Is(96.0), "The approximate number of contracts that are sampled to fit the Greeks";
    "paths": Whole(256, 100_000), Else("2,048, or up to 16,384 for a small sample"), "The number of risk-neutral paths on which the Greeks are fitted";
    "seed": Whole(0, u32::MAX), Is(0.0), "The random number seed of the risk-neutral paths";
};

/// A table's entries, each by its index.
fn by_index<'a>(item: &Item<'a>) -> Vec<(Series, Item<'a>)> {
    let entries = item.section().entries().into_iter();
    entries.map(|(name, item)| (index_named(name, &item), item)).collect()
}

/// Each of the indices that are `held`, and any other that is named.
fn volatilities(item: &Item<'_>, held: &[Series]) -> Vec<(Series, f64)> {
    let (mut known, us) = (Vec::new(), Series::named("us"));
    let common = (!item.is_table()).then(|| item.number());
    if common.is_none() {
        known.extend(by_index(item).into_iter().map(|(index, item)| (index, item.number())));
    }
    let of_us =
        common.or(known.iter().find(|(index, _)| *index == us).map(|&(_, volatility)| volatility));
    for index in held {
        if known.iter().all(|(named, _)| named != index) {
            let volatility = academy_volatility(index, of_us).or(common);
            if volatility.is_none() {
                item.fault(format!(
                    "has none for the index {}, which a fund follows",
                    quoted(&index.to_string())
                ));
            }
            known.push((index.clone(), volatility.unwrap_or(f64::NAN)));
        }
    }
    known.sort_by(|a, b| a.0.cmp(&b.0));
    known
}

fn correlations(section: &Section<'_>, indices: &[Series]) -> Vec<Vec<f64>> {
    let given = section.get("correlations");
    let common = given.as_ref().filter(|item| !item.is_table()).map(Item::number);
    let mut pairs: Vec<([Series; 2], f64)> = Vec::new();
    for (a, others) in given.iter().filter(|item| item.is_table()).flat_map(by_index) {
        for (b, item) in by_index(&others) {
            let mut pair = [a.clone(), b];
            pair.sort();
            if let Some(unknown) = pair.iter().find(|index| !indices.contains(index)) {
                item.fault(format!(
                    "no fund follows {}, and it has no `volatility`",
                    quoted(&unknown.to_string())
                ));
            } else if pair[0] == pair[1] || pairs.iter().any(|(known, _)| *known == pair) {
                item.fault("give each pair of different indices once");
            }
            pairs.push((pair, item.number()));
        }
    }
    let mut lacking = None;
    let mut pair = |a: &Series, b: &Series| {
        let stated =
            pairs.iter().find(|([first, second], _)| (first, second) == (a, b)).map(|pair| pair.1);
        let known =
            (a == b).then_some(1.0).or(common).or(stated).or_else(|| academy_correlation(a, b));
        known.unwrap_or_else(|| {
            lacking.get_or_insert(format!("{a}.{b}"));
            0.0
        })
    };
    let rows = indices
        .iter()
        .enumerate()
        .map(|(at, b)| indices[..=at].iter().map(|a| pair(a, b)).collect());
    let rows = rows.collect();
    if let Some(pair) = lacking {
        section.fault(format!(
            "needs `correlations`: one number for every pair of indices, or each such as {}",
            quoted(&pair)
        ));
    }
    rows
}

fn read_model(section: &Section<'_>, held: &[Series]) -> RiskNeutral {
    let faults = section.findings().fault_count();
    let (yields, held): (Vec<_>, Vec<_>) =
        held.iter().cloned().partition(|one| matches!(one, Series::Yield(_)));
    let indices = section.get("volatility").map_or(Vec::new(), |item| volatilities(&item, &held));
    let model = RiskNeutral {
        correlations: correlations(
            section,
            &Vec::from_iter(indices.iter().map(|(index, _)| index.clone())),
        ),
        indices,
        yields: Tenor::ALL
            .into_iter()
            .filter(|&tenor| yields.contains(&Series::Yield(tenor)))
            .collect(),
        seed: section.whole("seed"),
    };
    if section.findings().fault_count() == faults && !model.is_possible() {
        section.get("correlations").inspect(|item| item.fault(IMPOSSIBLE));
    }
    model
}

type Mapping = Vec<(Series, Vec<(Series, f64)>)>;

/// The futures, and how the rest of the `exposed` indices map to them.
fn read_futures(
    section: &Section<'_>,
    exposed: &[Series],
    hedges_delta: bool,
) -> (Vec<Series>, Mapping) {
    let mapped = section.get("mapping").map_or(Vec::new(), |item| by_index(&item));
    let is_mapped = |index: &Series| mapped.iter().any(|(known, _)| known == index);
    let mixes = Vec::from_iter(mapped.iter().map(|(_, item)| by_index(item)));
    let stated = section.get("futures");
    let mut futures = match &stated {
        Some(item) => {
            item.list().iter().filter_map(|item| Some(index_named(item.text()?, item))).collect()
        }
        None => {
            let all = exposed.iter().chain(mixes.iter().flatten().map(|(index, _)| index));
            Vec::from_iter(all.filter(|index| !is_mapped(index)).cloned())
        }
    };
    futures.sort();
    futures.dedup();
    for ((index, item), mix) in mapped.iter().zip(&mixes) {
        if futures.contains(index) {
            item.fault("this index has futures of its own");
        } else if !exposed.contains(index) {
            item.warn("unused_key", "not used, since no fund or hedge follows this index");
        }
        for (_, item) in mix.iter().filter(|(future, _)| !futures.contains(future)) {
            item.fault("this index is not among the `futures`");
        }
    }
    let left = exposed
        .iter()
        .filter(|index| hedges_delta && !futures.contains(index) && !is_mapped(index));
    let left = Vec::from_iter(left.map(|index| quoted(&index.to_string())));
    if let Some(item) = stated.filter(|_| !left.is_empty()) {
        let message = format!(
            "nothing hedges {}; give each a `mapping`, or an empty one if that is meant",
            left.join(", ")
        );
        item.warn("unhedged_index", message);
    }
    let weights = |mix: Vec<(Series, Item<'_>)>| {
        mix.into_iter().map(|(future, item)| (future, item.number())).collect()
    };
    (
        futures,
        mapped.into_iter().map(|(index, _)| index).zip(mixes.into_iter().map(weights)).collect(),
    )
}

/// `held` are the series that the contracts read.
pub(super) fn read_hedging(
    top: &Section<'_>,
    item: &Item<'_>,
    catalog: &Catalog,
    held: &[Series],
    hedges: &[Hedge],
) -> HedgingProgram {
    let section = item.section();
    let (delta, rho) = (section.number("delta"), section.number("rho"));
    let error = if delta > 0.0 || rho > 0.0 { section.need("error") } else { section.get("error") };
    let idle = [
        ("error", delta + rho, "`delta` and `rho` are"),
        ("futures_cost", delta, "`delta` is"),
        ("swap_cost", rho, "`rho` is"),
    ];
    for (key, _, why) in idle.into_iter().filter(|&(_, share, _)| share == 0.0) {
        section
            .get(key)
            .inspect(|item| item.warn("unused_key", format!("has no effect, since {why} 0")));
    }
    let cash_rate = read_tenor(&section, "cash_rate");
    if let Some(item) = section.get("cash_rate").filter(|_| cash_rate > Tenor::Years1) {
        item.fault("a short future would earn this yield for no risk (VM-21 section 9.E); use `ust_1y` or a shorter one");
    }
    let effectiveness = section.optional("effectiveness");
    let factors = error.map(|item| item.number()).map(|error| Factors {
        error,
        effectiveness: effectiveness.unwrap_or((1.0 - error).min(0.7)),
    });
    let stated = Rule::ALL.into_iter().filter_map(|rule| top.get(rule.key())?.peek("hedging"));
    for stated in stated.filter(|_| factors.is_some()) {
        stated
            .fault("states a best-efforts result, and [hedging] models one; give only one of them");
    }
    let mut exposed =
        Vec::from_iter(held.iter().cloned().chain(hedges.iter().flat_map(Hedge::series)));
    exposed.retain(|one| matches!(one, Series::Index(_)));
    exposed.sort();
    exposed.dedup();
    let (futures, mapping) = read_futures(&section, &exposed, delta > 0.0);
    for (key, share) in [("futures_cost", delta), ("swap_cost", rho)] {
        if share > 0.0 && section.optional(key).is_none_or(|cost| cost == 0.0) {
            let message = format!(
                "`{key}` is 0. VM-21 section 9.B.4 asks for the costs of trading, and VM-31 for a reason if they are left out"
            );
            item.warn("no_trading_costs", message);
        }
    }
    HedgingProgram {
        delta,
        rho,
        factors,
        model: read_model(&section, held),
        counts_all_fees: section.choice("target"),
        products: catalog.covered(&section),
        futures,
        mapping,
        rebalance_every: section.choice("rebalance_every"),
        futures_cost: section.number("futures_cost"),
        swap_cost: section.number("swap_cost"),
        cash_rate,
        sample: section.whole("sample") as usize,
        paths: section.optional_whole("paths").map(|paths| paths as usize),
    }
}

pub(super) fn check_hedging(top: &Section<'_>, program: &HedgingProgram, block: &Block) {
    let is_idle = block.contracts.iter().all(|one| !program.products.contains(&one.product));
    if let Some(item) = top.get("hedging").filter(|_| is_idle) {
        item.fault("covers no contract");
    }
}
