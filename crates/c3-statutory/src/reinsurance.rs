//! Reinsurance ceded, applied to one scenario's cash flows.

use c3_projection::va::{Block, CashFlows, Cell, Contract, Flow, Pools};
use serde::Serialize;

use crate::Settings;

/// Reserves are wanted on both sides of reinsurance (VM-21 section 3.B).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// After it.
    Net,
    /// Before it.
    Gross,
}

impl Side {
    /// What follows the name of a column on this side.
    pub fn suffix(self) -> &'static str {
        ["", "_gross"][self as usize]
    }
}

/// What a treaty takes a share of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Cession {
    /// The whole contract.
    Coinsurance,
    /// The claims on guarantees.
    Guarantees {
        /// Whether death benefits are covered.
        death: bool,
        /// Whether living benefits are.
        living: bool,
    },
}

/// A quota share treaty.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Treaty {
    /// What is ceded.
    pub cession: Cession,
    /// The share of it.
    pub share: f64,
    /// The places of the products that are covered.
    pub products: Vec<usize>,
    /// The yearly premium on the ceded share of the account value.
    pub premium_on_account: f64,
    /// The premium as a part of the ceded share of fees.
    pub premium_of_fees: f64,
    /// The most that the reinsurer pays in a projection year.
    pub annual_claim_cap: Option<f64>,
    /// Whether it is modified coinsurance, under which the company keeps the ceded cash value and its assets.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_modified: bool,
}

const CLAIMS: [Flow; 3] = [Flow::WithdrawalClaims, Flow::DeathClaims, Flow::OtherClaims];

/// Cash flows after reinsurance.
#[derive(Debug, Clone)]
pub(crate) struct Retained {
    pub(crate) flows: CashFlows,
    /// Reinsurance premiums, by month from 0.
    pub(crate) premiums: Vec<f64>,
    /// The ceded cash value that is kept under modified coinsurance, at the valuation date.
    pub(crate) modco_reserve: f64,
}

impl Retained {
    pub(crate) fn all_of(flows: CashFlows) -> Self {
        Self { premiums: vec![0.0; flows.months() + 1], flows, modco_reserve: 0.0 }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.flows.add(&other.flows);
        self.modco_reserve += other.modco_reserve;
        self.premiums
            .iter_mut()
            .zip(&other.premiums)
            .for_each(|(total, premium)| *total += premium);
    }
}

impl Treaty {
    /// The share of a product's death claims, and of its living claims, that is ceded.
    pub fn shares_of_claims(&self, product: usize) -> [f64; 2] {
        let share = |flow| {
            if self.products.contains(&product) && self.covers(flow) { self.share } else { 0.0 }
        };
        [share(Flow::DeathClaims), share(Flow::OtherClaims)]
    }

    fn covers(&self, claims: Flow) -> bool {
        match self.cession {
            Cession::Coinsurance => true,
            Cession::Guarantees { death, living } => {
                if claims == Flow::DeathClaims {
                    death
                } else {
                    living
                }
            }
        }
    }

    /// Takes its share of the `gross` flows out of the `net` ones, cell by cell.
    pub(crate) fn cede(&self, cells: &[Cell], gross: &[CashFlows], net: &mut [Retained]) {
        let covered: Vec<usize> =
            (0..cells.len()).filter(|&at| self.products.contains(&cells[at].product)).collect();
        let claims: Vec<Flow> = CLAIMS.into_iter().filter(|&flow| self.covers(flow)).collect();
        if self.cession == Cession::Coinsurance {
            covered.iter().for_each(|&at| net[at].flows.add_share(-self.share, &gross[at]));
        }
        for &at in covered.iter().filter(|_| self.is_modified) {
            net[at].modco_reserve += self.share * gross[at].cash_value(0);
        }
        let mut room = 0.0;
        for month in 1..=gross.first().map_or(0, CashFlows::months) {
            if month % 12 == 1 {
                room = self.annual_claim_cap.unwrap_or(f64::INFINITY);
            }
            let of_cell =
                |&at: &usize| claims.iter().map(|&flow| gross[at].get(flow, month)).sum::<f64>();
            let claimed = self.share * covered.iter().map(of_cell).sum::<f64>();
            let paid = if claimed > room { room / claimed } else { 1.0 };
            room = (room - claimed).max(0.0);
            // Coinsurance has had its share of the claims already, and gives back what the cap refuses.
            let recovered =
                self.share * if self.cession == Cession::Coinsurance { paid - 1.0 } else { paid };
            for &at in &covered {
                let (gross, net) = (&gross[at], &mut net[at]);
                claims.iter().for_each(|&flow| {
                    *net.flows.get_mut(flow, month) -= recovered * gross.get(flow, month)
                });
                let on_account =
                    self.premium_on_account / 12.0 * gross.get(Flow::Account, month - 1);
                net.premiums[month] +=
                    self.share * (on_account + self.premium_of_fees * gross.get(Flow::Fees, month));
            }
        }
    }
}

impl Settings {
    /// The sides that differ.
    pub fn sides(&self) -> &'static [Side] {
        &[Side::Net, Side::Gross][..if self.treaties.is_empty() { 1 } else { 2 }]
    }

    /// Only treaties tell one product's months from another's.
    pub fn pools(&self, block: &Block) -> Pools {
        let mut treaties = vec![Vec::new(); block.products.len()];
        for (at, treaty) in self.treaties.iter().enumerate() {
            treaty.products.iter().for_each(|&product| treaties[product].push(at));
        }
        Pools::new(block, |product| &treaties[product])
    }

    /// The treaties that count on one side.
    pub(crate) fn treaties_on(&self, side: Side) -> &[Treaty] {
        if side == Side::Net { &self.treaties } else { &[] }
    }

    /// An in-force row's cash value, after any coinsurance.
    pub fn cash_value(&self, side: Side, block: &Block, contract: &Contract) -> f64 {
        contract.count
            * share_reserved(self.treaties_on(side), contract.product)
            * block.cash_value(contract)
    }
}

/// The share of a product's contracts that is not coinsured.
pub(crate) fn share_kept(treaties: &[Treaty], product: usize) -> f64 {
    let coinsures = |treaty: &&Treaty| {
        treaty.cession == Cession::Coinsurance && treaty.products.contains(&product)
    };
    treaties.iter().filter(coinsures).fold(1.0, |kept, treaty| kept - treaty.share)
}

/// The share of a product's cash value that the company holds: what it keeps, and what it cedes by modified coinsurance.
pub(crate) fn share_reserved(treaties: &[Treaty], product: usize) -> f64 {
    let is_kept = |treaty: &&Treaty| treaty.is_modified && treaty.products.contains(&product);
    treaties
        .iter()
        .filter(is_kept)
        .fold(share_kept(treaties, product), |held, treaty| held + treaty.share)
}

/// What treaties take of one product, for each dollar of it that is not coinsured. A cap on claims
/// belongs to no one contract, so a treaty on guarantees that has one is left out.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Ceded {
    pub(crate) death_claims: f64,
    pub(crate) living_claims: f64,
    pub(crate) premium_on_account: f64,
    pub(crate) premium_of_fees: f64,
}

impl Ceded {
    pub(crate) fn of(treaties: &[Treaty], product: usize) -> Self {
        let (kept, mut ceded) = (share_kept(treaties, product), Self::default());
        for treaty in
            treaties.iter().filter(|treaty| kept > 0.0 && treaty.products.contains(&product))
        {
            if treaty.cession != Cession::Coinsurance {
                if treaty.annual_claim_cap.is_some() {
                    continue;
                }
                let [death, living] = treaty.shares_of_claims(product);
                ceded.death_claims += death / kept;
                ceded.living_claims += living / kept;
            }
            ceded.premium_on_account += treaty.share * treaty.premium_on_account / kept;
            ceded.premium_of_fees += treaty.share * treaty.premium_of_fees / kept;
        }
        ceded
    }
}
