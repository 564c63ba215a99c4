//! One contract along many paths, as a hedger sees it at the end of each month.

use c3_scenarios::{Path, Series};

use super::flows::{Flow, Observer, Sink};
use super::market::{Columns, Market};
use super::model::{Block, Contract, FundKind};
use super::plan::Plan;
use super::policy::Policy;
use super::shape::Shape;
use super::target::Target;
use super::walk::{Scratch, Walk};
use crate::simd::{Kernel, Lanes};

/// An in-force row at the end of a month.
pub(crate) struct Position<'a> {
    pub(crate) path: usize,
    pub(crate) month: usize,
    pub(crate) account: f64,
    /// The living benefit's amount while it has one, and then the death benefit's.
    pub(crate) guarantee: f64,
    /// The death benefit's, beside a living benefit.
    pub(crate) other_guarantee: f64,
    /// What the target cost at the start of the month and at its end.
    pub(crate) costs: [f64; 2],
    /// The columns of the indices that its funds follow, each with its share of the account.
    pub(crate) shares: &'a [(usize, f64)],
}

/// A contract and its paths, whose every position is handed to `each`.
pub(crate) struct Watching<'a, 'b> {
    pub(crate) block: &'a Block,
    pub(crate) contract: &'a Contract,
    pub(crate) target: &'a Target,
    pub(crate) series: &'a [Series],
    pub(crate) paths: &'a [Path<'b>],
    pub(crate) each: &'a mut dyn FnMut(&Position<'_>),
}

struct Costs<'a, L>(&'a Target, &'a mut [L; 2]);

impl<L: Lanes> Sink<L> for Costs<'_, L> {
    #[inline(always)]
    fn at(&mut self, _: usize, _: usize) -> impl Observer<L> {
        Costs(self.0, self.1)
    }

    #[inline(always)]
    fn up_to(&mut self, _: usize) -> impl Sink<L> {
        Costs(self.0, self.1)
    }
}

impl<L: Lanes> Observer<L> for Costs<'_, L> {
    #[inline(always)]
    fn wants_rider_fees(&self) -> bool {
        true
    }

    #[inline(always)]
    fn record(&mut self, flow: Flow, amount: L) {
        for (cost, multiple) in self.1.iter_mut().zip(self.0.of(flow)) {
            if multiple != 0.0 {
                *cost = *cost + amount.times(multiple);
            }
        }
    }
}

/// The account and the two guarantees of all a contract's cohorts.
#[inline(always)]
fn amounts<L: Lanes>(zero: L, walk: &Walk<'_, L>) -> [L; 3] {
    let mut totals = [zero; 3];
    for branch in &walk.branches {
        let (state, death) = (&branch.state, branch.state.death.amount());
        let living = branch.features.balance(Shape::ALL).unwrap_or(state.living.amount());
        let has_living = living.is_positive();
        let each = [state.account, L::select(has_living, living, death), death.only(has_living)];
        for (total, amount) in totals.iter_mut().zip(each) {
            *total = *total + state.in_force * amount;
        }
    }
    totals
}

impl Kernel for Watching<'_, '_> {
    type Output = ();

    fn run<L: Lanes>(self, zero: L) {
        let Self { block, contract, target, series, paths, each } = self;
        let policy = Policy { is_watched: true, ..Policy::new(block, contract) };
        let plan = Plan::<f64>::of(policy, paths[0].nrows() - 1);
        // For each index, the contract's funds that follow it and how far.
        let (mut shares, mut followers) = (Vec::new(), Vec::new());
        for (column, index) in series.iter().enumerate() {
            let weight = |(held, fund): (usize, usize)| match &block.funds[fund].kind {
                FundKind::Variable(mix) => Some((held, mix.iter().find(|one| one.0 == *index)?.1)),
                FundKind::Fixed(_) => None,
            };
            let funds = Vec::from_iter(plan.funds.places().enumerate().filter_map(weight));
            if !funds.is_empty() {
                shares.push((column, 0.0));
                followers.push((funds, zero));
            }
        }
        let columns = Columns::new(block, std::slice::from_ref(contract), series);
        let (mut market, mut scratch) =
            (Market::new(zero, &columns, &paths[..1]), Scratch::new(zero));
        for (first, paths) in (0..).step_by(L::COUNT).zip(paths.chunks(L::COUNT)) {
            market.refill(&columns, paths);
            zero.vectorized(
                #[inline(always)]
                || {
                    let mut walk = Walk::open(zero, &plan, &market, Costs(target, &mut [zero; 2]));
                    for month in 0..=plan.last_month() {
                        let mut costs = [zero; 2];
                        walk.advance(
                            month,
                            &market,
                            &mut scratch,
                            (&mut Costs(target, &mut costs), 0),
                        );
                        let [account, guarantee, other] = amounts(zero, &walk);
                        for (funds, share) in &mut followers {
                            *share = zero;
                            for &(held, weight) in &*funds {
                                *share = *share + walk.mix.share(held).times(weight);
                            }
                        }
                        for lane in 0..paths.len() {
                            for (own, (_, all)) in shares.iter_mut().zip(&followers) {
                                own.1 = all.lane(lane);
                            }
                            each(&Position {
                                path: first + lane,
                                month,
                                account: account.lane(lane),
                                guarantee: guarantee.lane(lane),
                                other_guarantee: other.lane(lane),
                                costs: [costs[0].lane(lane), costs[1].lane(lane)],
                                shares: &shares,
                            });
                        }
                    }
                },
            );
        }
    }
}
