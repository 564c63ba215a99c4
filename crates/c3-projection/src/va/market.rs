//! Scenarios, turned into what a contract sees of them.

use std::ops::Range;
use std::sync::Arc;

use c3_scenarios::{Path, ScenarioSet, Series, Tenor};
use ndarray::{Array2, CowArray, Ix2};

use super::model::{Block, Contract, Crediting, Fund, FundKind};
use crate::abreast::{Abreast, ByContract};
use crate::audit::{Recorded, Sheet, enter};
use crate::index_linked::{Segment, UnitMonth, Units};
use crate::number::{Number, Scalar};
use crate::simd::Lanes;

/// How a fund's growth is read from a scenario.
enum Growth {
    /// Columns with their weights, and the fund's expense.
    Mix(Vec<(usize, f64)>, f64),
    /// With the column of the one-year yield, where the rate is reset.
    Credited(Crediting, Option<usize>),
}

/// An audit's key for a fund's weight in a column of the scenario is fund x this + column.
pub(super) const MIX_KEYS: u32 = 10_000;

impl Growth {
    /// The factors of months 1 on, given the scenario's value by month and column.
    fn factors<R: Scalar>(
        &self,
        fund: usize,
        months: usize,
        read: impl Fn(usize, usize) -> R,
        mut store: impl FnMut(usize, R),
    ) {
        let (one, key) = (R::from(1.0), fund as u32);
        match self {
            Self::Mix(mix, expense) => {
                let after_expense = one - R::entry("fund_expense", key, *expense) / 12.0.into();
                for month in 1..=months {
                    let gain = mix.iter().fold(R::from(0.0), |sum, &(at, weight)| {
                        sum + R::entry("mix", key * MIX_KEYS + at as u32, weight) * read(month, at)
                    });
                    store(month, (one + gain) * after_expense);
                }
            }
            Self::Credited(crediting, one_year) => {
                for start in (0..months).step_by(12) {
                    let rate = match one_year.zip(crediting.renewal_spread).filter(|_| start > 0) {
                        Some((at, spread)) => {
                            read(start, at) + R::entry("renewal_spread", key, spread)
                        }
                        None => R::entry("declared_rate", key, crediting.declared_rate),
                    };
                    let least = R::entry("guaranteed_rate", key, crediting.guaranteed_rate);
                    let factor = (one + rate.max(least)).pow(one / 12.0.into());
                    (start + 1..=start + 12).for_each(|month| store(month, factor));
                }
            }
        }
    }
}

/// Where a block's series stand in a scenario set.
pub(super) struct Columns {
    /// None for a fund that nobody holds.
    funds: Vec<Option<Growth>>,
    ten_year: Option<usize>,
    units: Arc<Units>,
}

impl Columns {
    /// For these of a block's contracts, all of whose series must be among those that are given.
    pub(super) fn new(block: &Block, contracts: &[Contract], series: &[Series]) -> Self {
        let column = |wanted: &Series| {
            series.iter().position(|one| one == wanted).expect("series are checked on loading")
        };
        let growth = |fund: &Fund| match &fund.kind {
            FundKind::Variable(mix) => Growth::Mix(
                mix.iter().map(|(index, weight)| (column(index), *weight)).collect(),
                fund.expense,
            ),
            FundKind::Fixed(crediting) => {
                Growth::Credited(*crediting, fund.series().first().map(column))
            }
        };
        let funds = block
            .funds
            .iter()
            .zip(block.funds_held(contracts))
            .map(|(fund, held)| held.then(|| growth(fund)));
        let ten_year =
            block.has_income_benefits(contracts).then(|| column(&Series::Yield(Tenor::Years10)));
        let units = Units::new(contracts.iter().flat_map(Contract::index_segments), series).into();
        Self { funds: funds.collect(), ten_year, units }
    }

    /// The numbers that a market of so many months holds for index-linked segments.
    pub(super) fn index_linked_size(&self, months: usize) -> usize {
        3 * self.units.lengths(months).sum::<usize>()
    }

    /// Hands `store` each of one scenario's values, with its fund if it has one, and its month.
    fn fill<R: Scalar>(
        &self,
        months: usize,
        read: impl Fn(usize, usize) -> R,
        mut store: impl FnMut(Option<usize>, usize, R),
    ) {
        if let Some(at) = self.ten_year {
            for month in 1..=months {
                let half_year = R::from(1.0) + read(month, at) / 2.0.into();
                store(None, month, R::from(1.0) / (half_year * half_year));
            }
        }
        for (fund, growth) in self.funds.iter().enumerate() {
            if let Some(growth) = growth {
                growth
                    .factors(fund, months, &read, |month, factor| store(Some(fund), month, factor));
            }
        }
    }
}

/// The market under one vector of scenarios, from month 0. A month's funds lie together, so that a
/// year of them stays in the cache.
pub(super) struct Market<N> {
    /// For each month, each fund's growth and then the annuity discount.
    values: Vec<N>,
    width: usize,
    /// The months of each of these index-linked units.
    unit_months: Vec<Vec<UnitMonth<N>>>,
    units: Arc<Units>,
}

impl<N: Number> Market<N> {
    fn level(one: N, columns: &Columns, months: usize) -> Self {
        let width = 1 + columns.funds.len();
        let unit = |length| vec![UnitMonth { growth: one, invested: one, credited: one }; length];
        let (unit_months, units) =
            (columns.units.lengths(months).map(unit).collect(), Arc::clone(&columns.units));
        Self { values: vec![one; width * (months + 1)], width, unit_months, units }
    }

    fn at(&mut self, fund: Option<usize>, month: usize) -> &mut N {
        &mut self.values[month * self.width + fund.unwrap_or(self.width - 1)]
    }
}

impl<L: Lanes> Market<L> {
    /// Lanes beyond the last path repeat it.
    pub(super) fn new(zero: L, columns: &Columns, paths: &[Path<'_>]) -> Self {
        let mut market = Self::level(zero.constant(1.0), columns, paths[0].nrows() - 1);
        market.refill(columns, paths);
        market
    }

    /// Takes other paths of the same length.
    pub(super) fn refill(&mut self, columns: &Columns, paths: &[Path<'_>]) {
        for lane in 0..L::COUNT {
            let path = paths[lane.min(paths.len() - 1)].view();
            columns.fill(
                path.nrows() - 1,
                |month, at| path[[month, at]],
                |fund, month, value| *self.at(fund, month).lane_mut(lane) = value,
            );
        }
        if L::COUNT == 1 {
            self.price(0, &paths[0].view().into());
        } else if !self.units.is_empty() {
            for first in (0..L::COUNT).step_by(Abreast::COUNT) {
                let lanes =
                    |at| Abreast::by_lane(|lane| paths[(first + lane).min(paths.len() - 1)][at]);
                self.price(first, &Array2::from_shape_fn(paths[0].dim(), lanes).into());
            }
        }
    }

    /// Fills the index-linked units of the lanes from `first`, given as many scenarios as `R` holds.
    fn price<R: Scalar + ByContract>(&mut self, first: usize, paths: &CowArray<'_, R, Ix2>) {
        self.units.fill(paths.nrows() - 1, &|month, at| paths[[month, at]], |unit, month, own| {
            let UnitMonth { growth, invested, credited } = &mut self.unit_months[unit][month];
            for lane in 0..Abreast::COUNT.min(L::COUNT) {
                *growth.lane_mut(first + lane) = own.growth.of(lane);
                *invested.lane_mut(first + lane) = own.invested.of(lane);
                *credited.lane_mut(first + lane) = own.credited.of(lane);
            }
        });
    }
}

impl Market<f64> {
    /// The same for each of several contracts, none of them index-linked.
    pub(super) fn abreast(&self) -> Market<Abreast> {
        Market {
            values: self.values.iter().map(|&value| value.into()).collect(),
            width: self.width,
            unit_months: Vec::new(),
            units: Arc::default(),
        }
    }
}

impl Market<Recorded> {
    pub(super) fn recorded(columns: &Columns, set: &ScenarioSet, path: &Path<'_>) -> Self {
        let names: Vec<String> = set.series().iter().map(Series::to_string).collect();
        let mut market = Self::level(1.0.into(), columns, set.months());
        let read = |month: usize, at: usize| Recorded::given(&names[at], month, path[[month, at]]);
        columns.fill(set.months(), read, |fund, month, value| {
            enter(Sheet::Scenario, month);
            *market.at(fund, month) = fund.map_or_else(
                || value.named("annuity_discount"),
                |fund| value.named_for("growth", fund),
            );
        });
        columns
            .units
            .fill(set.months(), &read, |unit, month, own| market.unit_months[unit][month] = own);
        market
    }
}

impl<N> Market<N> {
    /// The places of a segment's first term and of its renewals.
    pub(super) fn units_of(&self, segment: &Segment) -> [usize; 2] {
        self.units.of(segment)
    }

    /// What each month from this one does to the segment that has these.
    #[inline(always)]
    pub(super) fn segment(
        &self,
        [first, later]: [usize; 2],
        month: usize,
    ) -> impl Iterator<Item = &UnitMonth<N>> {
        let (first, later) = (&self.unit_months[first], &self.unit_months[later]);
        let gone = first.len().min(month - 1);
        first[gone..].iter().chain(&later[month - 1 - gone..])
    }

    /// A year's discount at the 10-year yield.
    #[inline(always)]
    pub(super) fn annuity_discount(&self, month: usize) -> &N {
        &self.values[(month + 1) * self.width - 1]
    }

    /// For each of these months, each fund's growth factor after its expenses; and a month's length.
    #[inline(always)]
    pub(super) fn growth(&self, months: Range<usize>) -> (&[N], usize) {
        (&self.values[months.start * self.width..months.end * self.width], self.width)
    }
}
