//! The paths that a hedge is fitted on, and one contract's surfaces, from its last month back to its first.

use c3_scenarios::Path;
use c3_scenarios::forwards::Forwards;
use c3_scenarios::risk_neutral::{Purpose, RiskNeutral};
use libm::{erfc, exp};
use rayon::prelude::*;

use super::surface::{Observation, State, Surface};
use crate::va::{Block, Contract, Position, Target, Watching};
use crate::work::Engine;

/// The standard deviation of the paths' shifts in rates, and how many of those the greatest is.
pub(super) const RATE_SPREAD: f64 = 0.02;
pub(super) const MOST_RATES: f64 = 2.5;
/// How much of what a month's surface leaves unexplained is carried into the month before. With 0 the fits' errors
/// would pile up, and with 1 the noise of every later month would.
const CARRIED: f64 = 0.95;

/// Each is real-world, and widely spread, up to a month of its own, and risk-neutral after it.
pub(super) struct FittingPaths<'a> {
    model: &'a RiskNeutral,
    opening: &'a Forwards,
    paths: Vec<Path<'static>>,
    /// For each, that month, its [`State::rates`], and what that shift makes of a month's growth.
    spreads: Vec<(usize, f64, f64)>,
}

/// A [`Position`], in less memory.
#[derive(Clone, Copy, Default)]
struct Kept {
    size: f32,
    account: f32,
    other_guarantee: f32,
    costs: [f32; 2],
    /// The share of the account that follows an index, and its return in the coming month.
    invested: f32,
    gain: f32,
}

/// One contract's fit, for each month from 0 but its last.
#[derive(Default)]
pub(super) struct Fit {
    pub(super) surfaces: Vec<Surface>,
    /// How much its opening value depends on the coming month's forward rate.
    pub(super) profile: Vec<f64>,
}

impl<'a> FittingPaths<'a> {
    pub(super) fn new(
        model: &'a RiskNeutral,
        opening: &'a Forwards,
        months: usize,
        count: u32,
    ) -> Self {
        let path = |number: u32| {
            let mut normal = model.normals(number);
            let rates = normal().clamp(-MOST_RATES, MOST_RATES);
            let uniform = erfc(normal() / std::f64::consts::SQRT_2) / 2.0;
            // A third are risk-neutral from the start, and most of the rest from soon after.
            let along = (1.5 * uniform - 0.5).max(0.0);
            let from = (along * along * months as f64).ceil() as usize;
            // In units of an index's monthly volatility: a yearly Sharpe ratio of 0.3, give or take as much,
            // and a jump in month 1 that is as large as two years' volatility.
            let (premium, jump) = (0.3 * (1.0 + normal()) / 12_f64.sqrt(), 5.0 * normal());
            let (shocks, forwards) = (
                model.shocks(Purpose::Fitting, number, months),
                opening.shifted(0, |_| RATE_SPREAD * rates),
            );
            let mut path = model.blank(&forwards, months);
            // Until then returns do not follow the shift, so that every account meets every level of rates.
            let spread = |month: usize| premium + if month == 1 { jump } else { 0.0 };
            model.fill(&mut path, (opening, 0), 0.0, |month, at| {
                shocks[[month, at]] + spread(month)
            });
            model.fill(&mut path, (&forwards, from), 0.0, |month, at| shocks[[month, at]]);
            (path.into(), (from, rates, exp(RATE_SPREAD * rates / 12.0)))
        };
        let (paths, spreads) = (0..count).into_par_iter().map(path).unzip();
        Self { model, opening, paths, spreads }
    }

    /// By month, and then by path.
    fn watch(
        &self,
        block: &Block,
        contract: &Contract,
        target: &Target,
        engine: Engine<'_>,
    ) -> Vec<Kept> {
        let (count, months) = (self.paths.len(), self.paths[0].nrows() - 1);
        let mut kept = vec![Kept::default(); count * (block.last_month(contract, months) + 1)];
        let each = &mut |now: &Position<'_>| {
            let (size, next) =
                (now.account + now.guarantee, self.paths[now.path].row(months.min(now.month + 1)));
            kept[now.month * count + now.path] = Kept {
                size: size as f32,
                account: (now.account / size) as f32,
                other_guarantee: (now.other_guarantee / size) as f32,
                costs: now.costs.map(|cost| cost as f32),
                invested: now.shares.iter().map(|&(_, share)| share).sum::<f64>() as f32,
                gain: now.shares.iter().map(|&(at, share)| share * next[at]).sum::<f64>() as f32,
            };
        };
        let (series, paths) = (&self.model.series(), &self.paths);
        engine.run(Watching { block, contract, target, series, paths, each });
        kept
    }

    pub(super) fn fit(
        &self,
        block: &Block,
        contract: &Contract,
        target: &Target,
        engine: Engine<'_>,
    ) -> Fit {
        if engine.is_stopped() {
            return Fit::default();
        }
        let kept = self.watch(block, contract, target, engine);
        let months = Vec::from_iter(kept.chunks(self.paths.len()));
        // Each path's cost from here on, less the gains of the hedge that has been fitted for it.
        let (mut to_come, mut fit) = (vec![0.0; self.paths.len()], Fit::default());
        let (mut observations, mut places) = (Vec::new(), Vec::new());
        for (month, pair) in months.windows(2).enumerate().rev() {
            let growth = exp(self.opening.growth(month, month + 1));
            observations.clear();
            places.clear();
            for (path, &(from, rates, more)) in self.spreads.iter().enumerate() {
                let (now, [at_start, at_end], cash) =
                    (&pair[0][path], pair[1][path].costs, growth * more);
                to_come[path] = f64::from(at_start) + (f64::from(at_end) + to_come[path]) / cash;
                if from <= month && now.size > f32::MIN_POSITIVE {
                    let (account, other_guarantee) =
                        (now.account.into(), now.other_guarantee.into());
                    observations.push(Observation {
                        state: State { account, other_guarantee, rates },
                        excess: (f64::from(now.gain) - f64::from(now.invested) * (cash - 1.0))
                            / cash,
                        cost: to_come[path] / f64::from(now.size),
                    });
                    places.push(path);
                }
            }
            let (surface, mut exposed) = (Surface::fit(&observations), 0.0);
            for (one, &path) in observations.iter().zip(&places) {
                let (fitted, now) = (surface.at(&one.state), &pair[0][path]);
                let unexplained = one.cost - fitted.value - fitted.delta * one.excess;
                to_come[path] = f64::from(now.size) * (fitted.value + CARRIED * unexplained);
                // A month's forward rate both grows the funds and discounts all that follows.
                exposed +=
                    f64::from(now.size) * (fitted.delta * f64::from(now.invested) - fitted.value);
            }
            fit.profile
                .push(self.opening.discount(month) * exposed.abs() / places.len().max(1) as f64);
            fit.surfaces.push(surface);
        }
        fit.surfaces.reverse();
        fit.profile.reverse();
        (engine.progress)(self.paths.len() as u64);
        fit
    }
}
