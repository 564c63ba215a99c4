//! The company's block and market, as a standard scenario prescribes them.

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::Mortality;
use c3_projection::va::{
    Assumptions, Benefit, Block, Contract, Fund, FundKind, GuaranteeBasis, Prescribed,
    PrescribedElections, PrescribedLapses, Product, Term,
};
use c3_scenarios::{Path, Series, Tenor};
use libm::pow;
use ndarray::Array2;

use super::{Returns, StandardScenario};

impl StandardScenario {
    /// A fund's mix of some figure of its indices' classes; 0 for a fixed account.
    fn mixed(&self, fund: &Fund, figure: impl Fn(&Returns) -> f64) -> f64 {
        let FundKind::Variable(mix) = &fund.kind else { return 0.0 };
        mix.iter().map(|(index, weight)| weight * self.returns_of(index).map_or(0.0, &figure)).sum()
    }

    /// The block just after the drop, with its contracts in the same order.
    pub(super) fn block(&self, company: &Block, discount_rate: &Term, looks_ahead: bool) -> Block {
        let mut block = company.with_contracts(
            company.contracts.iter().map(|contract| self.contract(company, contract)).collect(),
        );
        for fund in &mut block.funds {
            if let FundKind::Fixed(crediting) = &mut fund.kind {
                crediting.declared_rate =
                    crediting.declared_rate.min(crediting.guaranteed_rate.max(self.fixed_rate));
                crediting.renewal_spread = None;
            }
        }
        let net_returns = |fund: &Fund| {
            Steps::by_policy_year((1..=100).map(|year| match fund.kind {
                FundKind::Fixed(crediting) => crediting.declared_rate,
                FundKind::Variable(_) => {
                    (1.0 + self.mixed(fund, |returns| returns.yearly.at(year)))
                        * (1.0 - fund.expense)
                        - 1.0
                }
            }))
        };
        let basis = GuaranteeBasis {
            discount_rate: discount_rate.clone(),
            before: self.mortality.clone(),
            after: Mortality::of_table(self.annuity_table.clone()),
            look_ahead: looks_ahead.then(|| block.funds.iter().map(net_returns).collect()),
        };
        for product in &mut block.products {
            product.assumptions = self.assumptions(product, &basis);
        }
        block
    }

    /// No more premiums, and guaranteed withdrawals from the first age that has any.
    fn contract(&self, company: &Block, contract: &Contract) -> Contract {
        let mut changed = contract.clone();
        for holding in &mut changed.holdings {
            holding.value *=
                1.0 + self.mixed(&company.funds[holding.fund], |returns| returns.at_once);
        }
        if let Some(details) = &mut changed.details {
            (details.annual_premium, details.cohorts) = (0.0, None);
            details.transactions.iter_mut().for_each(|transaction| transaction.premium = 0.0);
        }
        if let Some(Benefit::Withdrawal(terms)) = company.products[contract.product].benefit() {
            let first = (contract.age(1)..contract.withdrawal_start_age)
                .find(|&age| contract.term(&terms.rates, age) > 0.0);
            changed.withdrawal_start_age = first.unwrap_or(contract.withdrawal_start_age);
        }
        changed
    }

    fn assumptions(&self, product: &Product, basis: &GuaranteeBasis) -> Assumptions {
        let plain = Assumptions {
            mortality: self.mortality.clone(),
            utilization: self.utilization.clone(),
            ..Assumptions::default()
        };
        let [in_charge, after @ ..] = match product.benefit() {
            Some(Benefit::Payout { .. }) => {
                return Assumptions {
                    annuity_table: product.assumptions.annuity_table.clone(),
                    ..plain
                };
            }
            Some(Benefit::Accumulation { .. }) => self.lapses[1],
            _ => self.lapses[2],
        };
        let table = |out_of_the_money, rates| {
            self.table(basis.look_ahead.is_some(), out_of_the_money, rates)
        };
        let (later, election) = (table(self.lapses[0][1], after), table(0.0, self.elections));
        let lapses = PrescribedLapses {
            tables: [table(self.lapses[0][0], [in_charge; 3]), later.clone(), later],
            death_weight: None,
            living_weight: 1.0,
            while_withdrawing: 1.0,
            years_without_charges: 0,
            after_accumulation: None,
            index_linked: None,
            caps: None,
        };
        let elections = PrescribedElections {
            first: election.clone(),
            later: election,
            hybrid: None,
            outranked: None,
            all_when_empty: false,
        };
        let prescribed = Some(Arc::new(Prescribed::new(basis.clone(), lapses, elections, None)));
        Assumptions {
            annuity_table: Mortality::of_table(self.annuity_table.clone()),
            prescribed,
            ..plain
        }
    }

    /// The scenario after the drop. Yields stay at their `opening` values, except the 10-year
    /// one, which prices annuities and so is the discount rate.
    pub(super) fn path(
        &self,
        series: &[Series],
        opening: &[f64],
        months: usize,
        discount_rate: f64,
    ) -> Path<'static> {
        let yearly: Vec<Vec<f64>> = (series.iter().zip(opening))
            .map(|(one, &opening)| {
                let value = |year| match one {
                    Series::Yield(Tenor::Years10) => 2.0 * ((1.0 + discount_rate).sqrt() - 1.0),
                    Series::Yield(_) => opening,
                    Series::Index(_) => self.returns_of(one).map_or(0.0, |returns| {
                        pow(1.0 + returns.yearly.at(year), 1.0 / 12.0) - 1.0
                    }),
                };
                (0..=months as u32 / 12).map(value).collect()
            })
            .collect();
        Array2::from_shape_fn((months + 1, series.len()), |(month, at)| {
            yearly[at][month.div_ceil(12)]
        })
        .into()
    }
}
