//! The Withdrawal Delay Cohort Method: a contract that has not started its withdrawals is split into
//! cohorts that start at each later age, and one that never does.

use std::collections::HashMap;

use c3_projection::va::{
    Bases, Benefit, Block, Contract, Details, GuaranteeBasis, Holding, Product,
};

use super::{Cohorts, has_growth, is_hybrid};

/// A start age that nobody reaches.
const NEVER: u32 = 1000;

/// Moves `share` of the weight after `at` onto `at`, keeping the total.
fn bring_forward(weights: &mut [f64], at: usize, share: f64) {
    if at < weights.len() {
        let (earlier, later) = weights.split_at_mut(at + 1);
        earlier[at] += share * later.iter().sum::<f64>();
        later.iter_mut().for_each(|weight| *weight *= 1.0 - share);
    }
}

/// The years from issue after which the base stops growing, or has had its one-off floor.
fn ends_of_growth(product: &Product, issue_age: u32) -> Vec<usize> {
    let Some(rider) = product.living_rider() else { return Vec::new() };
    let stop = rider.growth_stops_at_age.map(|age| age.saturating_sub(issue_age));
    let until = |years: Option<u32>| years.into_iter().chain(stop).min();
    let rollup = until(rider.rollup_years).filter(|_| !rider.rollup.is_nil());
    let bonus = rider.bonus.and_then(|bonus| until(Some(bonus.years)));
    let floor = match product.benefit() {
        Some(Benefit::Withdrawal(terms)) => {
            terms.late_floor.map(|late| late.years.max(late.age.saturating_sub(issue_age)))
        }
        _ => None,
    };
    [rollup, bonus]
        .into_iter()
        .flatten()
        .filter(|_| has_growth(rider))
        .chain(floor)
        .map(|years| years as usize)
        .collect()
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
    /// Whether a product's contracts can be split, and so need a tax status.
    pub fn applies_to(product: &Product) -> bool {
        matches!(product.benefit(), Some(Benefit::Withdrawal(_))) || is_hybrid(product)
    }

    /// The weight of starting 0, 1, 2, ... years after issue, given each start's present value.
    fn weights(
        &self,
        values: &[f64],
        issue_age: u32,
        ends_of_growth: &[usize],
        ever: f64,
        is_qualified: bool,
    ) -> Vec<f64> {
        let mut weights: Vec<f64> = (issue_age..)
            .zip(values)
            .map(|(age, value)| value * value * if age < 60 { 0.5 } else { 1.0 })
            .collect();
        let total: f64 = weights.iter().sum();
        weights
            .iter_mut()
            .for_each(|weight| *weight = if total > 0.0 { *weight * ever / total } else { 0.0 });
        if let Some(&end) = ends_of_growth
            .iter()
            .filter(|&&end| end < values.len())
            .max_by(|&&a, &&b| values[a].total_cmp(&values[b]))
        {
            bring_forward(&mut weights, end, 0.35);
        }
        if let Some(wait) =
            self.required_distribution_age.checked_sub(issue_age).filter(|_| is_qualified)
        {
            bring_forward(&mut weights, wait as usize, 0.5);
        }
        weights
    }

    /// Start ages from the attained age on, with weights that add up to 1.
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
    /// own. Each cohort's expected weight is then exactly its true one.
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

    /// The contracts, with each that has not started its withdrawals split. `block` has their products.
    pub(super) fn split(
        &self,
        block: &Block,
        contracts: impl Iterator<Item = Contract>,
        basis: &GuaranteeBasis,
    ) -> Vec<Contract> {
        let (mut known, mut split) = (HashMap::new(), Vec::new());
        for contract in contracts {
            let product = &block.products[contract.product];
            let start = 12 * contract.withdrawal_start_age.saturating_sub(contract.life.issue_age);
            if !Self::applies_to(product)
                || start < contract.months_in_force && !contract.is_start_assumed
                || contract.account() == 0.0
            {
                let withdrawal_start_age = contract.withdrawal_start_age.min(contract.age(1));
                split.push(Contract { withdrawal_start_age, ..contract });
                continue;
            }
            let details = contract.details();
            let is_qualified = details.tax_qualified.or(self.tax_qualified).unwrap_or(false);
            let own: Vec<Option<u64>> =
                details.own.iter().map(|term| term.map(f64::to_bits)).collect();
            let at_issue = known
                .entry((contract.product, contract.life, details.joint, is_qualified, own))
                .or_insert_with(|| {
                    let values = block.withdrawal_values(&as_issued(&contract), basis);
                    let (issue_age, ever) = (
                        contract.life.issue_age,
                        self.ever_withdraw[usize::from(is_hybrid(product))]
                            [usize::from(is_qualified)],
                    );
                    self.weights(
                        &values,
                        issue_age,
                        &ends_of_growth(product, issue_age),
                        ever,
                        is_qualified,
                    )
                });
            let cohorts = self.thinned(self.remaining(at_issue, &contract), &contract.id);
            let cohort = |(withdrawal_start_age, weight)| Contract {
                withdrawal_start_age,
                count: contract.count * weight,
                ..contract.clone()
            };
            split.extend(cohorts.into_iter().filter(|&(_, weight)| weight > 0.0).map(cohort));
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
        holdings: contract
            .holdings
            .iter()
            .take(1)
            .map(|holding| Holding { value: 1.0, ..*holding })
            .collect(),
        living: Bases { base: 1.0, rollup_base: 1.0 },
        withdrawal_balance: 1.0,
        details: Some(Box::new(Details { joint, own, ..Details::default() })),
        ..contract.clone()
    }
}

#[cfg(test)]
mod tests {
    use crate::StandardProjection;
    use crate::rules::vm21::Edition;

    fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance), "{found:?}");
    }

    /// Equal values at 59 to 62 give 1, 2, 2, 2 sevenths of 0.7. Growth ending at 60 brings forward
    /// 35% of the later 0.4, and the required distribution at 61 half of what is then left.
    #[test]
    fn weights_follow_the_five_steps() {
        let mut cohorts = StandardProjection::new(Edition::Of2026, 2026, true).cohorts;
        cohorts.required_distribution_age = 61;
        assert_close(
            &cohorts.weights(&[3.0; 4], 59, &[1], 0.7, false),
            &[0.1, 0.34, 0.13, 0.13],
            1e-15,
        );
        assert_close(
            &cohorts.weights(&[3.0; 4], 59, &[1], 0.7, true),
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
