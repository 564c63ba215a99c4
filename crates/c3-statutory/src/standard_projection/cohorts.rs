//! The Withdrawal Delay Cohort Method (VM-21 section 6.C.5): a contract that has not started its
//! withdrawals is split into cohorts that start at each later age, and one that never does.

use std::collections::HashMap;
use std::sync::Arc;

use c3_projection::va::{
    Bases, Benefit, BenefitType, Block, Contract, Details, GuaranteeBasis, Holding, NEVER, Product,
};

use super::Cohorts;

/// One of a contract's cohorts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cohort {
    /// The age from which it withdraws; none if it never does.
    pub start_age: Option<u32>,
    /// Its share of the contract.
    pub weight: f64,
}

impl Cohort {
    /// The cohort that a row stands for, given a row for each of the contract's cohorts.
    pub fn of(row: &Contract, all: &[Contract]) -> Self {
        let count: f64 = all.iter().map(|row| row.count).sum();
        Self {
            start_age: Some(row.withdrawal_start_age).filter(|&age| age != NEVER),
            weight: if count > 0.0 { row.count / count } else { 0.0 },
        }
    }
}

/// Moves `share` of the weight after `at` onto `at`, keeping the total.
fn bring_forward(weights: &mut [f64], at: usize, share: f64) {
    if at < weights.len() {
        let (earlier, later) = weights.split_at_mut(at + 1);
        earlier[at] += share * later.iter().sum::<f64>();
        later.iter_mut().for_each(|weight| *weight *= 1.0 - share);
    }
}

/// The years from issue after which the base stops growing, or has had its one-off floor.
fn ends_of_growth(product: &Product, contract: &Contract) -> Vec<usize> {
    let Some(rider) = product.living_rider() else { return Vec::new() };
    let issue_age = contract.life.issue_age;
    let floor = match product.benefit() {
        Some(Benefit::Withdrawal(terms)) => {
            terms.late_floor.map(|late| late.years.max(late.age.saturating_sub(issue_age)))
        }
        _ => None,
    };
    let ends = rider.years_of_growth(contract).into_iter().filter(|&years| years > 0);
    ends.chain(floor).map(|years| years as usize).collect()
}

/// Whether a contract withdrew within its limit last year (section 6.C.4.g and i). Where the file does
/// not say, its start age is the proxy that section 6.C.4.l allows.
fn has_started(product: &Product, contract: &Contract) -> bool {
    let start = 12 * contract.withdrawal_start_age.saturating_sub(contract.life.issue_age);
    let by_age = start < contract.months_in_force
        && !contract.is_start_assumed
        && has_rate(product, contract, contract.withdrawal_start_age);
    contract.details().withdrew_last_year.unwrap_or(by_age)
}

fn has_rate(product: &Product, contract: &Contract, age: u32) -> bool {
    match product.benefit() {
        Some(Benefit::Withdrawal(terms)) => contract.term(&terms.rates, age) > 0.0,
        _ => true,
    }
}

/// The age from which a contract takes regular withdrawals, unless that is left to its cohorts.
fn settled_start(block: &Block, contract: &Contract) -> Option<u32> {
    if !block.benefit_type(contract).has_allowance()
        || contract.account() == 0.0
        || contract.details().automatic_withdrawal.is_some()
        || has_started(&block.products[contract.product], contract)
    {
        return Some(contract.withdrawal_start_age.min(contract.age(1)));
    }
    // A schedule that it has elected is all that it takes.
    contract.has_withdrawal_program().then_some(NEVER)
}

/// The contract with another start age. A rate that a past withdrawal has fixed stays fixed.
fn starting_at(product: &Product, contract: &Contract, withdrawal_start_age: u32) -> Contract {
    let (mut changed, past) =
        (contract.starting_at(withdrawal_start_age), contract.withdrawal_start_age);
    if past < contract.age(1).min(withdrawal_start_age) && has_rate(product, contract, past) {
        changed.details.get_or_insert_default().first_withdrawal_age = Some(past);
    }
    changed
}

/// A number in (0, 1) that depends on the identifier alone (FNV-1a, then SplitMix64's finaliser).
fn drawn_for(id: &str) -> f64 {
    let mut hash = id.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    for (shift, multiple) in [(30, 0xbf58_476d_1ce4_e5b9_u64), (27, 0x94d0_49bb_1331_11eb)] {
        hash = (hash ^ (hash >> shift)).wrapping_mul(multiple);
    }
    (((hash ^ (hash >> 31)) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
}

impl Cohorts {
    /// Whether a contract is split, and so needs a tax status.
    pub fn splits(block: &Block, contract: &Contract) -> bool {
        settled_start(block, contract).is_none()
    }

    /// Whether a contract's scheduled withdrawals replace all the prescribed ones.
    pub fn takes_only_its_schedule(block: &Block, contract: &Contract) -> bool {
        contract.has_withdrawal_program()
            && contract.details().automatic_withdrawal.is_none()
            && (!block.benefit_type(contract).has_allowance()
                || settled_start(block, contract) == Some(NEVER))
    }

    /// The federal age of required distributions, which follows the year of birth.
    fn required_distribution_age(&self, block: &Block, contract: &Contract) -> u32 {
        let by_age = || block.issue_year(contract) as i32 - contract.life.issue_age as i32;
        self.required_distribution_ages
            [usize::from(contract.birth_year.map_or_else(by_age, i32::from) >= 1960)]
    }

    /// The weight of starting 0, 1, 2, ... years after issue, given each start's present value.
    fn weights(
        values: &[f64],
        issue_age: u32,
        ends_of_growth: &[usize],
        ever: f64,
        required_distribution_age: Option<u32>,
    ) -> Vec<f64> {
        // Steps b to f.
        let mut weights: Vec<f64> = (issue_age..)
            .zip(values)
            .map(|(age, value)| value * value * if age < 60 { 0.5 } else { 1.0 })
            .collect();
        let total: f64 = weights.iter().sum();
        weights
            .iter_mut()
            .for_each(|weight| *weight = if total > 0.0 { *weight * ever / total } else { 0.0 });
        // Steps g and h.
        if let Some(&end) = ends_of_growth
            .iter()
            .filter(|&&end| end < values.len())
            .max_by(|&&a, &&b| values[a].total_cmp(&values[b]))
        {
            bring_forward(&mut weights, end, 0.35);
        }
        // Steps i and j.
        if let Some(wait) = required_distribution_age.and_then(|age| age.checked_sub(issue_age)) {
            bring_forward(&mut weights, wait as usize, 0.5);
        }
        weights
    }

    /// Start ages from the attained age on, with weights that add up to 1 (steps m and o).
    fn remaining(&self, at_issue: &[f64], contract: &Contract) -> Vec<(u32, f64)> {
        let never = 1.0 - at_issue.iter().sum::<f64>();
        let starts = (contract.life.issue_age..).zip(at_issue.iter().copied());
        let mut cohorts: Vec<(u32, f64)> =
            starts.filter(|&(age, weight)| age >= contract.age(1) && weight > 0.0).collect();
        let left: f64 = cohorts.iter().map(|cohort| cohort.1).sum();
        let scale = if self.rescale_never { 1.0 / (left + never) } else { (1.0 - never) / left };
        cohorts.iter_mut().for_each(|cohort| cohort.1 *= scale);
        cohorts.push((NEVER, (1.0 - cohorts.iter().map(|cohort| cohort.1).sum::<f64>()).max(0.0)));
        cohorts
    }

    /// Draws at evenly spaced points of the cumulative weight, from a start that is the contract's
    /// own. Each cohort's expected weight is then exactly its true one (the note to step k).
    fn thinned(&self, cohorts: Vec<(u32, f64)>, id: &str) -> Vec<(u32, f64)> {
        let Some(drawn) = self.drawn.map(f64::from) else { return cohorts };
        let (offset, last) = (drawn_for(id), cohorts.len() - 1);
        let (mut cumulative, mut taken) = (0.0, 0.0);
        let draws = |(at, (age, weight)): (usize, (u32, f64))| {
            cumulative += weight;
            let reached =
                if at == last { drawn } else { (cumulative * drawn + offset).floor().min(drawn) };
            (age, (reached - std::mem::replace(&mut taken, reached)) / drawn)
        };
        cohorts.into_iter().enumerate().map(draws).collect()
    }

    /// The contracts, with the cohorts of each that has not started its withdrawals. `block` has their products.
    pub(super) fn split(
        &self,
        block: &Block,
        contracts: impl Iterator<Item = Contract>,
        basis: &GuaranteeBasis,
    ) -> Vec<Contract> {
        let (mut known, mut shared, mut split) = (HashMap::new(), HashMap::new(), Vec::new());
        for contract in contracts {
            let product = &block.products[contract.product];
            if let Some(age) = settled_start(block, &contract) {
                split.push(starting_at(product, &contract, age));
                continue;
            }
            let details = contract.details();
            let is_qualified = details.tax_qualified.or(self.tax_qualified).unwrap_or(false);
            let own: Vec<Option<u64>> =
                details.own.iter().map(|term| term.map(f64::to_bits)).collect();
            let required = is_qualified.then(|| self.required_distribution_age(block, &contract));
            // Step n.
            let at_issue = known
                .entry((contract.product, contract.life, details.joint, required, own))
                .or_insert_with(|| {
                    let values = block.withdrawal_values(&as_issued(&contract), basis);
                    let is_hybrid = block.benefit_type(&contract) == BenefitType::HybridIncome;
                    let ever =
                        self.ever_withdraw[usize::from(is_hybrid)][usize::from(is_qualified)];
                    Self::weights(
                        &values,
                        contract.life.issue_age,
                        &ends_of_growth(product, &contract),
                        ever,
                        required,
                    )
                });
            let mut cohorts = self.thinned(self.remaining(at_issue, &contract), &contract.id);
            cohorts.retain(|&(_, weight)| weight > 0.0);
            let row = |age, weight| Contract {
                count: contract.count * weight,
                ..starting_at(product, &contract, age)
            };
            // One whose first withdrawal fixes a rate of 0 has no guarantee to value, even before it starts.
            let latest = row(NEVER, 0.0).first_withdrawal_age(NEVER);
            let has_own_mix = !product.target_weights.is_empty()
                && details.transactions.iter().any(|t| t.premium > 0.0);
            let stands_apart = |&mut (age, _): &mut (u32, f64)| {
                has_own_mix || !has_rate(product, &contract, age.min(latest))
            };
            split
                .extend(cohorts.extract_if(.., stands_apart).map(|(age, weight)| row(age, weight)));
            let Some(&(last, _)) = cohorts.last() else { continue };
            let total: f64 = cohorts.iter().map(|cohort| cohort.1).sum();
            let mut trunk = row(last, total);
            if cohorts.len() > 1 {
                let key =
                    Vec::from_iter(cohorts.iter().map(|&(age, weight)| (age, weight.to_bits())));
                let shares =
                    || Arc::from_iter(cohorts.iter().map(|&(age, weight)| (age, weight / total)));
                trunk.details.get_or_insert_default().cohorts =
                    Some(shared.entry(key).or_insert_with(shares).clone());
            }
            split.push(trunk);
        }
        split
    }
}

/// The contract at issue, for a premium of 1.
fn as_issued(contract: &Contract) -> Contract {
    let Details { joint, own, .. } = contract.details().clone();
    Contract {
        months_in_force: 0,
        premium: 1.0,
        holdings: [Holding { fund: 0, value: 1.0 }].into(),
        living: Bases { base: 1.0, rollup_base: 1.0 },
        withdrawal_balance: 1.0,
        details: Some(Box::new(Details { joint, own, ..Details::default() })),
        ..contract.clone()
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::vm21::Edition;
    use crate::{Cohorts, StandardProjection};

    fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{found:?}");
    }

    /// Equal values at 59 to 62 give 1, 2, 2, 2 sevenths of 0.7. Growth ending at 60 brings forward
    /// 35% of the later 0.4, and the required distribution at 61 half of what is then left.
    #[test]
    fn weights_follow_the_five_steps() {
        assert_close(
            &Cohorts::weights(&[3.0; 4], 59, &[1], 0.7, None),
            &[0.1, 0.34, 0.13, 0.13],
            1e-15,
        );
        assert_close(
            &Cohorts::weights(&[3.0; 4], 59, &[1], 0.7, Some(61)),
            &[0.1, 0.34, 0.195, 0.065],
            1e-15,
        );
    }

    /// Over 4,000 contracts, each weight has a standard error under 0.004.
    #[test]
    fn drawn_cohorts_have_their_true_weights_on_average() {
        let mut cohorts = StandardProjection::new(Edition::Of2026, 2026, true).cohorts;
        cohorts.drawn = Some(2);
        let mut means = [0.0; 3];
        for id in 0..4000 {
            let drawn =
                cohorts.thinned(vec![(65, 0.1), (66, 0.7), (67, 0.2)], &format!("VA{id:07}"));
            assert_eq!(drawn.iter().map(|cohort| cohort.1).sum::<f64>(), 1.0);
            means.iter_mut().zip(drawn).for_each(|(mean, (_, weight))| *mean += weight / 4000.0);
        }
        assert_close(&means, &[0.1, 0.7, 0.2], 0.012);
    }
}
