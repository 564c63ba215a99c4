//! An account's opening holdings, and what they add up to.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::Serialize;

use super::lattice::Lattice;
use super::market::{Market, Options, RunOff};
use super::planned::Planned;
use super::{Asset, Prepayment, Strategy, Terms, Yields};

/// The shift in continuous rates, each way, that measures duration.
const SHIFT: f64 = 0.0025;

/// One holding, with its place among the sale orders and its month 0.
#[derive(Debug, Clone)]
pub(super) struct Held {
    pub(super) planned: Planned,
    pub(super) order: usize,
    opening: RunOff,
}

/// An account's opening holdings, ready to be run off.
#[derive(Debug, Clone)]
pub struct Holdings<'a> {
    assets: &'a [Asset],
    pub(super) held: Vec<Held>,
    pub(super) options: Options,
    /// The sale orders in use, from the first. Two more places are for what is kept, and for derivatives.
    pub(super) sale_orders: Vec<u32>,
    /// The last month whose Treasury price any holding needs.
    pub(super) longest: usize,
    /// Their maturities and notional amounts.
    derivatives: Vec<(usize, f64)>,
    opening: Yields,
    cash: f64,
}

/// The holdings of one kind at the valuation date.
#[derive(Debug, Clone, PartialEq, Serialize, Default)]
#[expect(missing_docs, reason = "see docs/assets.md")]
pub struct KindTotals {
    pub kind: &'static str,
    pub count: Option<usize>,
    pub book_value: f64,
    pub market_value: f64,
    pub book_yield: Option<f64>,
    pub duration: Option<f64>,
}

/// What `work` makes of the valuation date's market, with rates shifted.
fn on_opening_curve<T>(
    (opening, longest, options): (&Yields, usize, &Options),
    shift: f64,
    work: impl FnOnce(&Market<'_, f64>) -> T,
) -> T {
    let prices = [1.0].into_iter().chain(opening.prices(0)).take(longest + 1).zip(0..);
    let shifted = |(price, month): (f64, u32)| price * libm::exp(-shift * f64::from(month) / 12.0);
    work(&Market {
        month: 0,
        prices: &Vec::from_iter(prices.map(shifted)),
        three_month: opening.at(0, 0.25) + shift,
        ten_year: opening.at(0, 10.0) + shift,
        scenarios: std::slice::from_ref(opening),
        options,
    })
}

impl<'a> Holdings<'a> {
    /// Prices the holdings on the first curve of `opening`. Cash is invested in the first month.
    pub fn new(
        (assets, cash): (&'a [Asset], f64),
        strategy: &Strategy,
        prepayment: Prepayment,
        opening: Yields,
    ) -> Self {
        let longest = assets.iter().map(|asset| asset.terms.longest()).max().unwrap_or(0);
        let options = Options { prepayment, lattice: Lattice::new(strategy.calls, longest) };
        let orders = assets.iter().filter_map(|asset| asset.sale_order);
        let sale_orders =
            Vec::from_iter(BTreeSet::from_iter(orders.chain([strategy.purchases_sale_order])));
        let held = on_opening_curve((&opening, longest, &options), 0.0, |market| {
            let hold = |asset: &Asset| {
                let planned = Planned::new(&asset.terms, &strategy.credit, market);
                let order = asset.sale_order.unwrap_or(u32::MAX);
                Held {
                    order: sale_orders.partition_point(|&earlier| earlier < order)
                        + usize::from(matches!(asset.terms, Terms::Derivative(_))),
                    opening: planned.month(&mut planned.state(), market).totals,
                    planned,
                }
            };
            assets.par_iter().map(hold).collect()
        });
        let derivative = |asset: &Asset| match &asset.terms {
            Terms::Derivative(terms) => Some((terms.maturity, terms.notional)),
            _ => None,
        };
        let derivatives = assets.iter().filter_map(derivative).collect();
        Self { assets, held, options, sale_orders, longest, derivatives, opening, cash }
    }

    /// The opening book value, with accrued interest and cash.
    pub fn book_value(&self) -> f64 {
        self.held.iter().fold(self.cash, |sum, held| sum + held.opening.book)
    }

    /// Over the holdings that can be called or prepaid now, book value's excess over the price.
    pub fn book_above_call_price(&self) -> f64 {
        self.held.iter().fold(0.0, |sum, held| match &held.planned {
            Planned::Bond(bond) => sum + bond.book_above_call_price(),
            _ => sum,
        })
    }

    /// The notional amounts of the derivatives that settle in a month, long or short.
    pub(super) fn notional(&self, month: usize) -> f64 {
        let live = self.derivatives.iter().filter(|&&(maturity, _)| month <= maturity);
        live.fold(0.0, |sum, (_, notional)| sum + notional.abs())
    }

    /// The steps of one scenario's run-off to this horizon.
    pub fn steps(&self, months: usize) -> usize {
        self.held.iter().map(|held| held.planned.last_month().min(months)).sum()
    }

    /// The totals of each kind, from the largest.
    pub fn by_kind(&self) -> Vec<KindTotals> {
        let [down, up] = [-SHIFT, SHIFT].map(|shift| {
            on_opening_curve((&self.opening, self.longest, &self.options), shift, |market| {
                Vec::from_iter(self.held.iter().map(|held| held.planned.value_on(market)))
            })
        });
        let mut kinds: BTreeMap<&str, (usize, RunOff, Option<f64>)> = BTreeMap::new();
        for (at, (asset, held)) in self.assets.iter().zip(&self.held).enumerate() {
            let (count, totals, fall) = kinds.entry(asset.kind).or_default();
            *count += if let Terms::Imported(flows) = &asset.terms { flows.count } else { 1 };
            totals.add(&held.opening);
            if let Some((down, up)) = down[at].zip(up[at]) {
                *fall.get_or_insert(0.0) += down - up;
            }
        }
        let is_derivative = |kind| {
            self.assets
                .iter()
                .any(|one| one.kind == kind && matches!(one.terms, Terms::Derivative(_)))
        };
        let row = |(kind, (count, totals, fall)): (_, (_, RunOff, Option<f64>))| KindTotals {
            kind,
            count: Some(count),
            book_value: totals.book,
            market_value: totals.market,
            book_yield: (totals.book > 0.0 && !is_derivative(kind))
                .then(|| libm::pow(1.0 + totals.income / totals.book, 12.0) - 1.0),
            duration: fall
                .filter(|_| totals.market > 0.0)
                .map(|fall| fall / (2.0 * SHIFT * totals.market)),
        };
        let mut rows = Vec::from_iter(kinds.into_iter().map(row));
        rows.extend((self.cash != 0.0).then(|| KindTotals {
            kind: "cash",
            book_value: self.cash,
            market_value: self.cash,
            ..KindTotals::default()
        }));
        rows.sort_by(|a, b| b.book_value.total_cmp(&a.book_value));
        rows
    }
}
