//! VM-21's standard projection (section 6): the company's block, put on prescribed assumptions so
//! that the same kernel can project it again.

mod cohorts;
mod inspection;
mod terms;

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::{self, Improvement, Mortality};
use c3_projection::va::{
    Assumptions, Benefit, Block, Contract, GuaranteeBasis, HybridElections, Prescribed,
    PrescribedElections, PrescribedLapses, PrescribedWithdrawals, Product, Transaction,
};
use c3_scenarios::{ScenarioSet, Series, Tenor};

pub use cohorts::Cohort;
pub use inspection::Inspection;
pub use terms::{Cohorts, Plans403b, StandardProjection, mortality_factors};

fn basic_table() -> Mortality {
    let table = mortality::built_in("2012-iam-basic").expect("the table is built in");
    Mortality { improvement: Improvement::built_in("g2"), ..Mortality::of_table(table) }
}

impl StandardProjection {
    /// The block on prescribed assumptions, with each contract's cohorts next to one another.
    pub fn block(&self, company: &Block, set: &ScenarioSet) -> Block {
        let mut products = company.products.clone();
        // Section 6.C.3.h and i.
        let valued_on = basic_table().frozen_at(2017);
        let ten_year =
            set.column(&Series::Yield(Tenor::Years10)).map_or(f64::NAN, |at| set.path(0)[[0, at]]);
        let discount_rate =
            self.discount_rate.unwrap_or((1.0 + ten_year / 2.0) * (1.0 + ten_year / 2.0) - 1.0);
        let basis = GuaranteeBasis {
            discount_rate: discount_rate.into(),
            before: valued_on.clone(),
            after: valued_on,
            look_ahead: None,
        };
        for (at, product) in products.iter_mut().enumerate() {
            // Section 6.C.10: whatever the contract says, an empty account starts its withdrawals and ends no guarantee.
            product.death_benefit.iter_mut().for_each(|rider| rider.ends_with_account = false);
            if let Some(Benefit::Withdrawal(terms)) =
                product.living_benefit.as_mut().map(|living| &mut living.benefit)
            {
                terms.pays_when_empty = true;
            }
            product.assumptions =
                self.assumptions(product, self.plans_403b.products.contains(&at), &basis);
        }
        let mut block = Block { products, ..company.with_contracts(Vec::new()) };
        // Section 6.C.5.a.ii.
        let at_issue = GuaranteeBasis { discount_rate: self.cohorts.discount_rate.into(), ..basis };
        let contracts =
            company.contracts.iter().map(|contract| self.with_prescribed_deposits(contract));
        block.contracts = self.cohorts.split(&block, contracts, &at_issue);
        block
    }

    /// No deposits, except those of a simple 403(b) contract, which dwindle (section 6.C.8.b and c).
    fn with_prescribed_deposits(&self, contract: &Contract) -> Contract {
        let mut changed = contract.clone();
        let Some(details) = &mut changed.details else { return changed };
        let mut deposit = std::mem::take(&mut details.annual_premium);
        details.transactions.iter_mut().for_each(|transaction| transaction.premium = 0.0);
        let first = 1 + (12 - contract.months_in_force as usize % 12) % 12;
        for month in (first..=1200)
            .step_by(12)
            .filter(|_| self.plans_403b.products.contains(&contract.product))
        {
            deposit *= self.plans_403b.deposits.at(contract.age(month));
            details.transactions.extend((deposit > 0.0).then_some(Transaction {
                month,
                premium: deposit,
                withdrawal: 0.0,
            }));
        }
        changed
    }

    /// Whatever follows a contract's benefit type is given for every type (section 6.C.1).
    fn assumptions(&self, product: &Product, is_403b: bool, basis: &GuaranteeBasis) -> Assumptions {
        let [for_life, for_a_term] = self.utilization;
        let lapses = PrescribedLapses {
            tables: self.surrenders.clone(),
            death_weight: Some(self.death_benefit_weight),
            living_weight: if matches!(product.benefit(), Some(Benefit::Accumulation { .. })) {
                self.accumulation_weight
            } else {
                1.0
            },
            while_withdrawing: self.surrenders_while_withdrawing,
            years_without_charges: 3,
            after_accumulation: Some(self.surrenders_after_accumulation),
            index_linked: self.index_linked_surrenders,
            caps: is_403b.then(|| self.plans_403b.surrenders.clone()),
        };
        let [first, later, usual, late] = self.annuitizations.clone();
        let elections = PrescribedElections {
            first,
            later,
            hybrid: Some(HybridElections { usual, late, while_withdrawals_are_better: 0.0025 }),
            outranked: Some((0.5, 0.125)),
            all_when_empty: true,
        };
        let withdrawals = PrescribedWithdrawals {
            partial: (!is_403b).then_some(self.partial_withdrawals),
            hybrid_utilization: for_life,
        };
        let prescribed = Prescribed::new(basis.clone(), lapses, elections, Some(withdrawals));
        Assumptions {
            mortality: basic_table(),
            mortality_factors: Some(self.mortality_factors.clone().map(Arc::new)),
            annuity_table: product.assumptions.annuity_table.clone(),
            partial_withdrawal: self.plans_403b.withdrawals.clone(),
            utilization: Steps::level(if product.matures() { for_a_term } else { for_life }),
            expense_per_contract: self.expense_per_contract,
            expense_inflation: self.expense_inflation,
            expense_on_account: self.expense_on_account,
            prescribed: (!product.is_payout()).then(|| Arc::new(prescribed)),
            ..Assumptions::default()
        }
    }
}
