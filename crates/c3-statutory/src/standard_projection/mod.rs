//! VM-21's standard projection (section 6): the company's block, put on prescribed assumptions so
//! that the same kernel can project it again.

mod cohorts;
mod terms;

use std::sync::Arc;

use c3_projection::Steps;
use c3_projection::mortality::{self, Improvement, Mortality};
use c3_projection::va::{
    Assumptions, Benefit, Block, Contract, GuaranteeBasis, Prescribed, PrescribedElections,
    PrescribedLapses, Product, Reduction, Rider, Transaction,
};

pub use terms::{Cohorts, Plans403b, StandardProjection};

fn has_growth(rider: &Rider) -> bool {
    !rider.rollup.is_nil() || rider.bonus.is_some()
}

/// An income benefit with guaranteed growth and dollar-for-dollar withdrawals up to a limit.
fn is_hybrid(product: &Product) -> bool {
    matches!(product.benefit(), Some(Benefit::Income { .. }))
        && product
            .living_rider()
            .is_some_and(|rider| has_growth(rider) && rider.withdrawals == Reduction::DollarToLimit)
}

fn basic_table() -> Mortality {
    let table = mortality::built_in("2012-iam-basic").expect("the table is built in");
    Mortality { improvement: Improvement::built_in("g2"), ..Mortality::of_table(table) }
}

impl StandardProjection {
    /// The block on prescribed assumptions, given the 10-year Treasury yield at the valuation date.
    pub fn block(&self, company: &Block, ten_year: f64) -> Block {
        let mut products = company.products.clone();
        // Guarantees are valued on mortality improved to the end of 2017 and no further.
        let valued_on = basic_table().frozen_at(2017);
        let discount_rate =
            self.discount_rate.unwrap_or((1.0 + ten_year / 2.0) * (1.0 + ten_year / 2.0) - 1.0);
        let basis = GuaranteeBasis {
            discount_rate: discount_rate.into(),
            before: valued_on.clone(),
            after: valued_on,
            look_ahead: None,
        };
        for (at, product) in products.iter_mut().enumerate() {
            // The rule keeps every guarantee in force when the account is empty, whatever the contract says.
            product.death_benefit.iter_mut().for_each(|rider| rider.ends_with_account = false);
            product.assumptions =
                self.assumptions(product, self.plans_403b.products.contains(&at), &basis);
        }
        let mut block = Block { products, ..company.with_contracts(Vec::new()) };
        let at_issue = GuaranteeBasis { discount_rate: self.cohorts.discount_rate.into(), ..basis };
        let contracts =
            company.contracts.iter().map(|contract| self.with_prescribed_deposits(contract));
        block.contracts = self.cohorts.split(&block, contracts, &at_issue);
        block
    }

    /// No deposits, except those of a simple 403(b) contract, which dwindle.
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

    fn assumptions(&self, product: &Product, is_403b: bool, basis: &GuaranteeBasis) -> Assumptions {
        let death_grows = product.death_benefit.as_ref().is_some_and(has_growth);
        let [plain, growing_death, accumulation, growing_income] = self.partial_withdrawals;
        let (group, partial_withdrawal) = match product.benefit() {
            None | Some(Benefit::Payout { .. }) if death_grows => (1, growing_death),
            None | Some(Benefit::Payout { .. }) => (2, plain),
            Some(Benefit::Withdrawal(_)) => (0, 0.0),
            _ if is_hybrid(product) => (0, 0.0),
            Some(Benefit::Income { .. }) if product.living_rider().is_some_and(has_growth) => {
                (0, growing_income)
            }
            _ => (0, accumulation),
        };
        let [for_life, for_a_term] = self.utilisation;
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
            caps: is_403b.then(|| self.plans_403b.surrenders.clone()),
        };
        let [first, later, hybrid, hybrid_last] = self.annuitizations.clone();
        let elections = match is_hybrid(product) {
            true => (hybrid.clone(), hybrid, Some((hybrid_last, 0.0025))),
            false => (first, later, None),
        };
        let (first, later, hybrid) = elections;
        let elections = PrescribedElections {
            first,
            later,
            hybrid,
            outranked: Some((0.5, 0.125)),
            all_when_empty: true,
        };
        let prescribed = Prescribed::new(
            basis.clone(),
            lapses,
            elections,
            is_hybrid(product).then_some(for_life),
        );
        Assumptions {
            mortality: Mortality {
                factors: Some(Arc::new(self.mortality_factors[group].clone())),
                ..basic_table()
            },
            annuity_table: product.assumptions.annuity_table.clone(),
            partial_withdrawal: if is_403b {
                self.plans_403b.withdrawals.clone()
            } else {
                Steps::level(partial_withdrawal)
            },
            utilisation: Steps::level(if product.matures() { for_a_term } else { for_life }),
            expense_per_contract: self.expense_per_contract,
            expense_inflation: self.expense_inflation,
            expense_on_account: self.expense_on_account,
            prescribed: (!product.is_payout()).then(|| Arc::new(prescribed)),
            ..Assumptions::default()
        }
    }
}
