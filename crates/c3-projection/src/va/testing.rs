//! One contract in one fund, with no deaths, lapses or fees, for a feature's test to add to.

use c3_scenarios::{Origin, Sampling, ScenarioSet, Series, Tenor};
use ndarray::Array2;

use super::flows::Flow;
use super::model::*;
use super::trace::TracedMonth;
use crate::CalendarMonth;
use crate::mortality::{BySex, Consecutive, LifeTable, Mortality, Sex};

/// A table with these death rates from age 60, for either sex.
pub(super) fn table_from_60(rates: &[f64]) -> Mortality {
    let table = LifeTable::ultimate(Consecutive { first: 60, values: rates.into() });
    Mortality::of_table(BySex { male: table.clone(), female: table }.into())
}

/// Each rate holds from its in-the-moneyness up.
pub(super) fn bands(points: &[(f64, f64)]) -> MoneynessTable {
    MoneynessTable { points: points.into(), interpolate: false }
}

/// A man of 60 who has just paid 100 into the fund, with guarantees of 100.
pub(super) struct Case {
    pub(super) funds: Vec<Fund>,
    pub(super) product: Product,
    pub(super) contract: Contract,
    /// The index's return in some months. In the others it is 0, as are all yields.
    pub(super) returns: Vec<(usize, f64)>,
}

impl Case {
    pub(super) fn new() -> Self {
        let table = Mortality::built_in("annuity-2000").unwrap();
        let assumptions = Assumptions {
            mortality: Mortality { multiple: 0.0, ..table.clone() },
            annuity_table: table,
            ..Assumptions::default()
        };
        let bases = Bases { base: 100.0, rollup_base: 100.0 };
        Self {
            funds: vec![Fund {
                name: "stock".into(),
                kind: FundKind::Variable(vec![(Series::named("us"), 1.0)]),
                expense: 0.0,
                revenue_share: 0.0,
                expected_revenue_share: 0.0,
            }],
            product: Product { assumptions, ..Product::default() },
            contract: Contract {
                id: "A".into(),
                product: 0,
                segment: 0,
                life: Life { sex: Sex::Male, issue_age: 60 },
                birth_year: None,
                months_in_force: 0,
                months_to_maturity: None,
                count: 1.0,
                premium: 100.0,
                holdings: [Holding { fund: 0, value: 100.0 }].into(),
                death: bases,
                living: bases,
                withdrawal_balance: 100.0,
                withdrawal_start_age: 150,
                is_start_assumed: false,
                details: None,
            },
            returns: Vec::new(),
        }
    }

    pub(super) fn death(rider: Rider) -> Self {
        let mut case = Self::new();
        case.product.death_benefit = Some(rider);
        case
    }

    pub(super) fn living(rider: Rider, benefit: Benefit) -> Self {
        let mut case = Self::new();
        case.product.living_benefit = Some(LivingBenefit { rider, benefit });
        case
    }

    /// A GLWB of 6% a year, paid monthly.
    pub(super) fn glwb(rider: Rider, terms: WithdrawalTerms) -> Self {
        Self::living(
            rider,
            Benefit::Withdrawal(WithdrawalTerms { lifetime: true, rates: 0.06.into(), ..terms }),
        )
    }

    pub(super) fn returning(self, returns: &[(usize, f64)]) -> Self {
        Self { returns: returns.into(), ..self }
    }

    pub(super) fn with(mut self, month: usize, premium: f64, withdrawal: f64) -> Self {
        let details = self.contract.details.get_or_insert_default();
        details.transactions.push(Transaction { month, premium, withdrawal });
        self
    }

    pub(super) fn block(&self) -> Block {
        Block {
            valuation_month: CalendarMonth::new(2025, 12),
            funds: self.funds.clone(),
            products: vec![self.product.clone()],
            segments: vec![String::new()],
            contracts: vec![self.contract.clone()],
        }
    }

    /// Five years.
    pub(super) fn scenario(&self) -> ScenarioSet {
        let mut path = Array2::zeros((61, 2));
        self.returns.iter().for_each(|&(month, gain)| path[[month, 0]] = gain);
        let series = vec![Series::named("us"), Series::Yield(Tenor::Years10)];
        ScenarioSet::stored(series, [(1, path)], 60, Origin::new("", Sampling::Unknown))
    }

    pub(super) fn months(&self) -> Vec<TracedMonth> {
        self.block().tracer(&self.scenario(), 0).trace(&self.contract)
    }

    /// One flow in each of these months.
    pub(super) fn flows<const N: usize>(&self, flow: Flow, months: [usize; N]) -> [f64; N] {
        months.map(|month| self.months()[month].flow(flow))
    }

    /// The death benefit at the end of each of these months.
    pub(super) fn death_amounts<const N: usize>(&self, months: [usize; N]) -> [f64; N] {
        months.map(|month| self.months()[month].death.amount())
    }
}

#[track_caller]
pub(super) fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N]) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10), "{found:?}");
}
