//! A variable annuity block's general account, backed by real assets in place of `earned_spread`.
//!
//! The contracts' flows do not depend on the assets. They are kept for each scenario, so that starting
//! assets can be iterated without projecting a contract again.

use std::sync::OnceLock;

use c3_aggregate::{Level, Ranking, TailError, Worse};
use c3_projection::assets::{
    Account, Activity, Asset, Holdings, Prepayment, RunOffs, Strategy, Yields,
};
use c3_projection::{Engine, Work};
use c3_scenarios::ScenarioSet;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::rules::vm21::ScenarioReserves;
use crate::{Basis, Rule, ScenarioResult, SegmentResult, Settings, Warning, dollars};

/// Starting assets match the reserve within this share of it. VM-21 allows 2%.
const TOLERANCE: f64 = 1e-4;
const MOST_ROUNDS: usize = 12;
/// Scenarios whose curves are held at once.
const AT_ONCE: usize = 64;

/// The assets of the general account, and how they are used.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/assets.md")]
pub struct Backing {
    #[serde(skip)]
    pub assets: Vec<Asset>,
    pub cash: f64,
    pub strategy: Strategy,
    pub prepayment: Prepayment,
    pub direct_iteration: bool,
    pub tests_a_and_aa: bool,
    pub floors_borrowing: bool,
    #[serde(skip)]
    pub shows_activity: bool,
}

/// One segment's dealings with its general account under one scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Dealings {
    /// For each rule set, the cash that comes in at the end of each month from 1.
    pub(crate) cash: [Vec<f64>; 3],
    /// At each year end from 0: what else counts toward surplus, the cash value, and the number in force.
    pub(crate) years: Vec<[f64; 3]>,
}

/// One scenario's assets.
#[derive(Clone, Copy)]
struct Market<'a> {
    holdings: &'a Holdings<'a>,
    run_off: &'a RunOffs,
    yields: &'a Yields,
    strategy: &'a Strategy,
    floors_borrowing: bool,
}

impl Market<'_> {
    /// Surplus at each year end from 0, given its start, the cash flows, and what else counts toward it.
    /// `watch` is shown the account at each.
    fn surplus(
        &self,
        (start, is_new_money): (f64, bool),
        cash: impl Fn(usize) -> f64,
        other: impl Fn(usize) -> f64,
        tax_rate: f64,
        mut watch: impl FnMut(&mut Account<'_>),
    ) -> Vec<f64> {
        let opening = start - other(0);
        let mut account = Account::open(
            if is_new_money { 0.0 } else { opening },
            self.holdings,
            self.run_off,
            self.yields,
            self.strategy,
            tax_rate,
        );
        if self.floors_borrowing {
            account.floor_borrowing();
        }
        account.receive(if is_new_money { opening } else { 0.0 });
        account.trade();
        watch(&mut account);
        let (mut surplus, mut received) = (vec![start], 0.0);
        for month in 1..self.run_off[0].len() {
            account.collect();
            account.receive(cash(month));
            received += cash(month);
            account.trade();
            if month % 12 == 0 {
                let operating =
                    std::mem::take(&mut received) + other(month / 12) - other(month / 12 - 1);
                let taxable = account.close_books().taxable + operating;
                account.receive(-tax_rate * taxable);
                surplus.push(account.assets() - account.maintenance_reserve() + other(month / 12));
                watch(&mut account);
            }
        }
        surplus
    }

    /// Discount factors at the net asset earned rate: that of a pot of new money with no
    /// liabilities (VM-21 section 4.B.3).
    fn discounts(&self, tax_rate: f64) -> Vec<f64> {
        let pot = self.surplus((1.0, true), |_| 0.0, |_| 0.0, tax_rate, |_| {});
        pot.iter().map(|pot| 1.0 / pot).collect()
    }

    /// The surplus of a segment's dealings under a rule set.
    fn meet(
        &self,
        (dealings, rule): (&Dealings, Rule),
        start: f64,
        tax_rate: f64,
        watch: impl FnMut(&mut Account<'_>),
    ) -> Vec<f64> {
        let cash = |month: usize| dealings.cash[rule as usize][month - 1];
        self.surplus((start, false), cash, |year| dealings.years[year][0], tax_rate, watch)
    }

    /// The surplus that must be there at the start, given that `start` is; the worst year; and the path.
    fn need(
        &self,
        dealings: &Dealings,
        basis: Basis,
        start: f64,
        discounts: &[f64],
        tax_rate: f64,
    ) -> (f64, usize, Vec<f64>) {
        let rule = if let Basis::Of(rule) = basis { rule } else { Rule::Vm21 };
        let surplus = self.meet((dealings, rule), start, tax_rate, |_| {});
        let also_held =
            |year: usize| if rule == Rule::Vm21 { dealings.years[year][1] } else { 0.0 };
        let deficiencies = (0..surplus.len())
            .map(|year| (start - discounts[year] * (surplus[year] + also_held(year)), year));
        let (needed, year) = deficiencies.fold((f64::NEG_INFINITY, 0), |worst, now| {
            if now.0 > worst.0 || now.0.is_nan() { now } else { worst }
        });
        (needed, year, surplus)
    }
}

/// One backing's work on one set of results.
struct Iteration<'a> {
    backing: &'a Backing,
    holdings: Holdings<'a>,
    /// For each [`AT_ONCE`] scenarios, made when they are first needed.
    run_offs: Vec<OnceLock<Vec<RunOffs>>>,
    engine: Engine<'a>,
    set: &'a ScenarioSet,
    settings: &'a Settings,
}

/// Starting surplus for each segment: for AG 43 and C-3 Phase II, and for VM-21.
type Starts = Vec<[f64; 2]>;

/// One scenario's segments after one round, net and then gross, without their dealings.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Backed(Vec<SegmentResult>);

/// Carries out one round over all the scenarios.
type Round<'a, E> = &'a mut dyn FnMut(Work<'_, Backed>) -> Result<Vec<Backed>, E>;

impl Iteration<'_> {
    fn yields(&self, position: usize) -> Yields {
        Yields::new(self.set, position, usize::MAX)
    }

    fn measure_segment(
        &self,
        market: &Market<'_>,
        discounts: &[Vec<f64>; 2],
        segment: &SegmentResult,
        starts: [f64; 2],
    ) -> SegmentResult {
        let mut segment = segment.clone();
        let Some(dealings) = segment.dealings.take() else { return segment };
        for (basis, start, taxed) in [
            (Basis::Of(Rule::Ag43), 0, 0),
            (Basis::Of(Rule::C3p2), 0, 1),
            (Basis::Of(Rule::Vm21), 1, 0),
            (Basis::Vm21AfterTax, 1, 1),
        ] {
            let (discounts, tax_rate) = (&discounts[taxed], [0.0, self.settings.tax_rate][taxed]);
            let market =
                Market { floors_borrowing: self.backing.floors_borrowing && start == 1, ..*market };
            let need = |start| market.need(&dealings, basis, start, discounts, tax_rate);
            let (mut needed, mut year, mut surplus) = need(starts[start]);
            // VM-21 section 4.B.4.
            for _ in 0..if self.backing.direct_iteration && start == 1 { 50 } else { 0 } {
                let tried = needed;
                (needed, year, surplus) = need(tried);
                if (needed - tried).abs() <= 1e-9 * segment.cash_value.max(1.0) {
                    break;
                }
            }
            segment.set_need(
                basis,
                segment.cash_value + needed,
                12 * year,
                dealings.years[year][2],
            );
            segment.backed[basis.place()] =
                surplus.into_iter().zip(discounts).map(|(a, &b)| [a, b]).collect();
        }
        segment
    }

    fn measure<E>(
        &self,
        results: &mut [ScenarioResult],
        strategy: &Strategy,
        starts: &Starts,
        round: Round<'_, E>,
    ) -> Result<(), E> {
        let measured = round(&|positions, done| {
            for positions in positions.chunk_by(|a, b| a / AT_ONCE == b / AT_ONCE) {
                let first = positions[0] - positions[0] % AT_ONCE;
                let run_offs = self.run_offs[first / AT_ONCE].get_or_init(|| {
                    let group = (first..self.set.count().min(first + AT_ONCE)).into_par_iter();
                    let yields: Vec<Yields> = group.map(|at| self.yields(at)).collect();
                    self.holdings.run_off(&yields, self.set.months(), self.engine)
                });
                positions.par_iter().for_each(|&at| {
                    let (yields, run_off) = (&self.yields(at), &run_offs[at - first]);
                    let market = Market {
                        holdings: &self.holdings,
                        run_off,
                        yields,
                        strategy,
                        floors_borrowing: false,
                    };
                    let discounts =
                        [0.0, self.settings.tax_rate].map(|tax_rate| market.discounts(tax_rate));
                    // Results before reinsurance reuse the starting assets of those after it.
                    let segments =
                        results[at].net.iter().chain(&results[at].gross).zip(starts.iter().cycle());
                    let measure = |(segment, &starts)| {
                        self.measure_segment(&market, &discounts, segment, starts)
                    };
                    done(at, Backed(segments.map(measure).collect()));
                });
            }
        })?;
        for (result, Backed(segments)) in results.iter_mut().zip(measured) {
            for (segment, mut measured) in
                result.net.iter_mut().chain(&mut result.gross).zip(segments)
            {
                measured.dealings = segment.dealings.take();
                *segment = measured;
            }
        }
        Ok(())
    }

    /// Each segment's starting assets less its cash value: the AG 43 reserve, and VM-21's with its interest
    /// maintenance reserve (section 4.D.1.a).
    fn excesses(&self, results: &[ScenarioResult]) -> Result<Starts, TailError> {
        let reserves = ScenarioReserves::new(&self.settings.vm21, &results[0].net);
        let of_segment = |at: usize| {
            let excess = |level: Level, amount: &dyn Fn(&SegmentResult) -> f64| {
                let ranking = Ranking::new(
                    results.iter().map(|result| (result.scenario, amount(&result.net[at]))),
                    Worse::Larger,
                )?;
                Ok::<_, TailError>(ranking.cte(level).value - results[0].net[at].cash_value)
            };
            Ok([
                excess(self.settings.ag43.cte_level, &|segment| {
                    segment.amount(Basis::Of(Rule::Ag43))
                })?,
                excess(self.settings.vm21.cte_level, &|segment| {
                    reserves.floored(segment, Basis::Of(Rule::Vm21)) + reserves.deducted(segment)
                })?,
            ])
        };
        (0..results[0].net.len()).map(of_segment).collect()
    }

    /// Repeats until the starting assets match the reserves. Gives VM-21's excess, and how far out they still are.
    fn settle<E: From<TailError>>(
        &self,
        results: &mut [ScenarioResult],
        strategy: &Strategy,
        round: Round<'_, E>,
    ) -> Result<(f64, f64), E> {
        let cash_value: f64 = results[0].net.iter().map(|segment| segment.cash_value).sum();
        let (mut starts, mut gap) = (self.excesses(results)?, 0.0);
        for _ in 0..MOST_ROUNDS {
            self.measure(results, strategy, &starts, round)?;
            let found = self.excesses(results)?;
            gap = found
                .as_flattened()
                .iter()
                .zip(starts.as_flattened())
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max);
            starts = found;
            if gap <= TOLERANCE * (cash_value + starts.iter().map(|start| start[1]).sum::<f64>()) {
                gap = 0.0;
                break;
            }
        }
        Ok((starts.iter().map(|start| start[1]).sum(), gap))
    }
}

impl Backing {
    /// Its holdings, priced on the set's opening curve.
    pub fn holdings(&self, set: &ScenarioSet) -> Holdings<'_> {
        let opening = Yields::new(set, 0, usize::MAX);
        Holdings::new((&self.assets, self.cash), &self.strategy, self.prepayment, opening)
    }

    /// For each of the results that [`Self::apply`] has been given, all its segments' trades by year from 0.
    pub fn activity(
        &self,
        results: &[ScenarioResult],
        set: &ScenarioSet,
        settings: &Settings,
        engine: Engine<'_>,
    ) -> Vec<Vec<Activity>> {
        let (holdings, mut all) = (self.holdings(set), Vec::new());
        let rule = if settings.asks(Rule::Vm21) { Rule::Vm21 } else { Rule::Ag43 };
        let floors_borrowing = self.floors_borrowing && rule == Rule::Vm21;
        let of_scenario = |((result, yields), run_off): ((&ScenarioResult, &Yields), &RunOffs)| {
            let market = Market {
                holdings: &holdings,
                run_off,
                yields,
                strategy: &self.strategy,
                floors_borrowing,
            };
            let mut totals = vec![Activity::default(); result.years.len()];
            for segment in &result.net {
                let Some(dealings) = &segment.dealings else { continue };
                let (start, mut years) =
                    (segment.backed[Basis::Of(rule).place()][0][0], totals.iter_mut());
                market.meet((dealings, rule), start, 0.0, |account| {
                    years
                        .next()
                        .into_iter()
                        .for_each(|year| *year = year.plus(account.take_activity()));
                });
            }
            totals
        };
        for (first, results) in (0..).step_by(AT_ONCE).zip(results.chunks(AT_ONCE)) {
            let places = (first..first + results.len()).into_par_iter();
            let yields: Vec<Yields> = places.map(|at| Yields::new(set, at, usize::MAX)).collect();
            let run_offs = holdings.run_off(&yields, set.months(), engine);
            all.par_extend(results.par_iter().zip(&yields).zip(&run_offs).map(of_scenario));
        }
        all
    }

    /// Replaces the amounts of these results with those that the assets give.
    pub fn apply<E: From<TailError>>(
        &self,
        results: &mut [ScenarioResult],
        set: &ScenarioSet,
        settings: &Settings,
        engine: Engine<'_>,
        round: Round<'_, E>,
    ) -> Result<Vec<Warning>, E> {
        let holdings = self.holdings(set);
        let run_offs = vec![OnceLock::new(); set.count().div_ceil(AT_ONCE)];
        let iteration = Iteration { backing: self, holdings, run_offs, engine, set, settings };
        let mut warnings = Vec::new();
        let (excess, mut gap) = iteration.settle(results, &self.strategy, round)?;
        // VM-21 section 4.D.4.b.
        if self.tests_a_and_aa && settings.asks(Rule::Vm21) {
            let mut other = results.to_vec();
            let (its_excess, its_gap) =
                iteration.settle(&mut other, &self.strategy.in_a_and_aa(), round)?;
            if its_excess > excess {
                results
                    .iter_mut()
                    .zip(&other)
                    .for_each(|(result, other)| result.take_vm21_from(other));
                gap = gap.max(its_gap);
                let message = format!(
                    "Reinvesting in A and AA bonds gives a VM-21 reserve that is {} higher, so it is used.",
                    dollars(its_excess - excess)
                );
                warnings.push(Warning::new("reinvestment_guardrail", message));
            }
        }
        results.iter_mut().for_each(ScenarioResult::follow_assets);
        if gap > 0.0 {
            warnings.push(Warning::new("starting_assets", format!("After {MOST_ROUNDS} rounds, starting assets still differ from the reserve by {}.", dollars(gap))));
        }
        Ok(warnings)
    }
}
