//! A company's hedging strategy, and what it aims at.

use c3_projection::Frequency;
use c3_projection::hedging::Cover;
use c3_projection::va::{Block, Flow, Target};
use c3_scenarios::risk_neutral::RiskNeutral;
use c3_scenarios::{Series, Tenor};
use serde::Serialize;

use crate::reinsurance::{Ceded, share_kept};
use crate::surplus::AT_END;
use crate::{Rule, Settings, Side};

/// The E of each blend.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Factors {
    /// That of VM-21 and C-3 Phase II.
    pub error: f64,
    /// That of AG 43.
    pub effectiveness: f64,
}

impl Factors {
    pub(crate) fn of(self, rule: Rule) -> f64 {
        if rule == Rule::Ag43 { self.effectiveness } else { self.error }
    }
}

/// What is hedged, and with what.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[expect(missing_docs, reason = "see docs/hedging.md")]
pub struct HedgingProgram {
    pub delta: f64,
    pub rho: f64,
    /// None where the model is there only for fair values.
    pub factors: Option<Factors>,
    pub model: RiskNeutral,
    pub counts_all_fees: bool,
    pub products: Vec<usize>,
    pub futures: Vec<Series>,
    /// Each other index, with the futures that stand for a dollar of it.
    pub mapping: Vec<(Series, Vec<(Series, f64)>)>,
    pub rebalance_every: Frequency,
    pub futures_cost: f64,
    pub swap_cost: f64,
    pub cash_rate: Tenor,
    pub sample: usize,
    pub paths: Option<usize>,
}

/// The claims on guarantees that are kept, and what is paid to cede the rest, for each dollar that is not coinsured.
pub(super) fn claims(ceded: &Ceded) -> Target {
    Target::default()
        .plus(Flow::DeathClaims, 1.0 - ceded.death_claims)
        .plus(Flow::WithdrawalClaims, 1.0 - ceded.living_claims)
        .plus(Flow::OtherClaims, 1.0 - ceded.living_claims)
        .plus(Flow::Fees, ceded.premium_of_fees)
        .plus(Flow::Account, ceded.premium_on_account / 12.0)
}

impl HedgingProgram {
    /// The series that it reads, besides those of the contracts.
    pub fn series(&self) -> Vec<Series> {
        let yields =
            Tenor::ALL.into_iter().filter(|&tenor| self.rho > 0.0 || tenor == self.cash_rate);
        let indices = self.model.indices.iter().map(|(index, _)| index).chain(&self.futures);
        indices.cloned().chain(yields.map(Series::Yield)).collect()
    }

    /// Whether it ever trades.
    pub fn trades(&self) -> bool {
        self.delta > 0.0 || self.rho > 0.0
    }

    /// The fitting paths for a sample of this size and months. A small one can afford more.
    pub fn paths(&self, contracts: usize, months: usize) -> usize {
        self.paths
            .unwrap_or(((1 << 17) / contracts.max(1)).min((1 << 21) / months).clamp(2048, 16384))
    }

    pub(super) fn target(&self, ceded: &Ceded) -> Target {
        claims(ceded).plus(if self.counts_all_fees { Flow::Fees } else { Flow::RiderFees }, -1.0)
    }

    /// What is hedged of a product. Coinsurance only scales it, so both sides then share one fit.
    pub(super) fn covers(&self, settings: &Settings, product: usize) -> Vec<Cover> {
        let (ceded, kept) =
            (Ceded::of(&settings.treaties, product), share_kept(&settings.treaties, product));
        let gross = self.target(&Ceded::default());
        match (self.products.contains(&product), ceded == Ceded::default()) {
            (false, _) => Vec::new(),
            (true, true) => vec![(gross, [kept, 1.0])],
            (true, false) => vec![(self.target(&ceded), [kept, 0.0]), (gross, [0.0, 1.0])],
        }
    }
}

impl Settings {
    /// The strategy that is modeled in each scenario, if one is.
    pub fn future_hedging(&self) -> Option<(&HedgingProgram, Factors)> {
        let program = self.hedging.as_ref()?;
        Some((program, program.factors?))
    }

    /// What is hedged of each product after reinsurance; empty if nothing is.
    pub(crate) fn hedge_targets(&self, block: &Block) -> Vec<Target> {
        let Some((program, _)) = self.future_hedging() else { return Vec::new() };
        let net = |product| {
            let first = program.covers(self, product).into_iter().next();
            first.map_or(Target::default(), |(target, kept)| target.times(kept[Side::Net as usize]))
        };
        (0..block.products.len()).map(net).collect()
    }

    /// All of a product's flows after reinsurance, as a cost, with revenue sharing only where it is guaranteed.
    pub(super) fn all_flows(&self, product: usize) -> Target {
        let others = AT_END
            .iter()
            .filter(|(flow, _)| ![Flow::DeathClaims, Flow::OtherClaims].contains(flow));
        let claims = claims(&Ceded::of(&self.treaties, product)).plus(Flow::FixedInvested, -1.0);
        let all = others.fold(claims, |target, &(flow, sign)| target.plus(flow, -sign));
        all.times(share_kept(&self.treaties, product))
    }
}
