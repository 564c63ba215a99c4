//! The keys of the Academy's generator.

use std::sync::Arc;

use c3_scenarios::airg::{
    Airg, Bounds, EXCLUSION_COUNT, FUNDS, PRESCRIBED_COUNT, Parameters, Shocks,
};
use c3_scenarios::{Origin, Sampling, year_end};

use super::models::{CORRELATIONS, Generated, IMPOSSIBLE, Keys, read_correlations};
use crate::keys::{Section, Spec, keys};
use crate::limits;
use crate::quantity::Quantity;

pub(super) const RANDOM: Spec = keys! {
    "count": Whole(1, limits::SCENARIOS), Else("required without `subset`"), "The number of scenarios";
    "subset": Words(&[("1000", 1000_usize), ("500", 500), ("200", 200), ("50", 50)]), Else("none"), "The size of one of the Academy's significance subsets, to use in place of `count`. Significance is ranked over 30 years";
    "seed": Whole(0, u32::MAX), Else("the workbook's own random numbers"), "A seed for new random numbers, in place of those of the Academy's workbook";
};

pub(super) const KEYS: Spec = keys! {
    "mean_reversion": Number(Q::rate(0.0001, 0.2)), Else("built in for dates in 2019 to 2026"), "The mean reversion point of the 20-year Treasury rate";
    "bounds": Words(&[("2016", Bounds::From2016), ("2014", Bounds::Before2016)]), First, "Whether the long rate is bounded after its drift, as in workbooks since April 2016, or before it";
    "parameters": PARAMETERS, Else("the Academy's"), "Overrides of the Academy's parameters, as in `parameters.us.tau = 0.14`";
};

const POSITIVE: Spec = Spec::Number(Quantity::rate(1e-6, 2.0));

const PARAMETERS: Spec = keys! {
    # "The generator's parameters", "These are the parameters of the Academy's generator, named by the Academy's own symbols. The long rate is the 20-year rate, and the slope is its excess over the 1-year rate.";
    "rates": keys! {
        "beta1 beta2 beta3": Number(Q::SHARE), Else("the Academy's"), "The mean reversion strength of the log long rate (`beta1`), the slope (`beta2`) or the log volatility (`beta3`)";
        "sigma2 sigma3": Number(Q::SHARE), Else("the Academy's"), "The volatility of the slope (`sigma2`) or of the log volatility (`sigma3`)";
        "psi phi": Number(Q::between(-1.0, 1.0)), Else("the Academy's"), "The effect of the slope on the long rate (`psi`), or of the long rate on the slope (`phi`)";
        "tau2": Number(Q::between(-1.0, 1.0)), Else("the Academy's"), "The mean reversion point of the slope";
        "theta": Number(Q::between(0.0, 2.0)), Else("the Academy's"), "The power of the long rate in the slope's volatility";
        "tau3 start_volatility": POSITIVE, Else("the Academy's"), "The mean reversion point (`tau3`) or the starting value (`start_volatility`) of the long rate's monthly volatility";
        "rho12 rho13 rho23": Number(Q::between(-1.0, 1.0)), Else("the Academy's"), "The correlation between two of the shocks, where 1 is the long rate, 2 is the slope and 3 is the volatility";
        "long_min long_max": POSITIVE, Else("the Academy's"), "The lower and upper bounds of the long rate";
        "short_min": Number(Q::between(-1.0, 1.0)), Else("the Academy's"), "The floor under the 1-year rate";
        "floor": Number(Q::SHARE), Else("the Academy's"), "The floor under every yield";
    }, Else("the Academy's"), "The parameters of the interest rate model";
    "us int small aggr": keys! {
        "tau start_volatility": POSITIVE, Else("the Academy's"), "The equity class's long-run annual volatility (`tau`) or its starting volatility (`start_volatility`)";
        "phi sigma_v": Number(Q::SHARE), Else("the Academy's"), "The mean reversion strength (`phi`) or the monthly standard deviation (`sigma_v`) of the equity class's log volatility";
        "a b c": Number(Q::between(-3.0, 3.0)), Else("the Academy's"), "A coefficient of the equity class's annual drift, which is a + b x volatility + c x volatility squared";
        "volatility_min volatility_max volatility_max_before": POSITIVE, Else("the Academy's"), "The floor and the cap on the equity class's volatility. `volatility_max_before` is the cap that applies before each month's random shock";
    }, Else("the Academy's"), "The parameters of one equity class: US (`us`), international (`int`), small cap (`small`) or aggressive (`aggr`)";
    "money intgov ltcorp": keys! {
        "kappa sigma": Number(Q::rate(-0.2, 0.5)), Else("the Academy's"), "The bond fund's spread over its Treasury yield (`kappa`), or the scale of its random shock (`sigma`)";
        "duration": Number(Q::between(-30.0, 30.0)), Else("the Academy's"), "The bond fund's duration: the return that it loses for each unit of rise in its Treasury yield";
    }, Else("the Academy's"), "The parameters of one bond fund: money market (`money`), intermediate government (`intgov`) or long corporate (`ltcorp`)";
    "correlations": CORRELATIONS, Else("the Academy's"), "The correlation matrix of the 11 fund shocks. Their order is volatility and then return for each equity class, followed by the three bond funds";
};

pub(super) fn random(keys: &Keys<'_>) -> Option<Generated> {
    let (section, seed) = (keys.section, keys.section.optional_whole("seed").map(u64::from));
    let (count, subset) = match (section.get("count"), section.get("subset")) {
        (Some(count), None) => (count.whole(), None),
        (None, Some(subset)) => (0, subset.choice()),
        _ => {
            section.fault("needs either `count` or `subset`");
            (0, None)
        }
    };
    let (airg, mut origin) = read_airg(keys)?;
    let airg = airg.with_shocks(seed.map_or(Shocks::Workbook, Shocks::Seeded));
    let numbers = subset.map_or_else(|| (1..=count).collect(), |size| airg.subset(size));
    match subset {
        Some(size) => origin.description += &format!(", significance subset of {size}"),
        None => origin.description += &format!(", scenarios 1 to {count}"),
    }
    origin.description += &seed.map(|seed| format!(", seed {seed}")).unwrap_or_default();
    origin.sampling = if subset.is_some() { Sampling::Picked } else { Sampling::Random };
    if seed.is_some() || count > PRESCRIBED_COUNT {
        origin.prescribed = Some(false);
    }
    Some((Arc::new(airg), numbers, origin))
}

pub(super) fn exclusion(keys: &Keys<'_>) -> Option<Generated> {
    let (airg, mut origin) = read_airg(keys)?;
    origin.description += ", exclusion test scenarios";
    Some((Arc::new(airg.with_shocks(Shocks::Exclusion)), (1..=EXCLUSION_COUNT).collect(), origin))
}

fn read_airg(keys: &Keys<'_>) -> Option<(Airg, Origin)> {
    let section = keys.section;
    let curve = keys.curve();
    let built_in =
        keys.date.and_then(|date| Some((date.year(), year_end::mean_reversion(date.year())?)));
    let mean_reversion = match (section.get("mean_reversion"), built_in) {
        (None, Some((year, point))) => {
            if year == year_end::BORDERLINE_YEAR {
                let message = format!(
                    "The built-in mean reversion point for {year}, {point}, is unconfirmed: unrounded it is \
                     0.0362503, which only just rounds up. Set `mean_reversion` to override it."
                );
                section.findings().warn("unconfirmed", message);
            }
            point
        }
        (None, None) if keys.date.is_some() => {
            section.fault(
                "the key `scenarios.mean_reversion` is missing, and no point is built in for this year; \
                 `c3 scenarios mean-reversion` works it out from a history of yields",
            );
            f64::NAN
        }
        _ => section.number("mean_reversion"),
    };
    let bounds = section.choice("bounds");
    let parameters = read_parameters(&section.section("parameters"));
    if !keys.are_sound() {
        return None;
    }
    let is_academys = parameters == Parameters::default();
    let Some(airg) = Airg::new(parameters, curve, mean_reversion, bounds) else {
        section.fault(IMPOSSIBLE);
        return None;
    };
    let own = if is_academys { "" } else { " with changed parameters" };
    let mut origin = Origin::new(
        format!("Academy generator{own}, mean reversion {mean_reversion}"),
        Sampling::Stated,
    );
    origin.prescribed = Some(is_academys);
    Some((airg, origin))
}

fn read_parameters(section: &Section<'_>) -> Parameters {
    let mut parameters = Parameters::default();

    let (keys, p) = (section.section("rates"), &mut parameters.rates);
    keys.replace([
        ("beta1", &mut p.beta1),
        ("beta2", &mut p.beta2),
        ("beta3", &mut p.beta3),
        ("sigma2", &mut p.sigma2),
        ("sigma3", &mut p.sigma3),
        ("floor", &mut p.floor),
        ("psi", &mut p.psi),
        ("phi", &mut p.phi),
        ("tau2", &mut p.tau2),
        ("short_min", &mut p.short_min),
        ("rho12", &mut p.rho12),
        ("rho13", &mut p.rho13),
        ("rho23", &mut p.rho23),
        ("theta", &mut p.theta),
        ("tau3", &mut p.tau3),
        ("start_volatility", &mut p.start_volatility),
        ("long_min", &mut p.long_min),
        ("long_max", &mut p.long_max),
    ]);
    if p.long_min > p.long_max {
        keys.fault("`long_min` is above `long_max`");
    }

    for (name, p) in FUNDS.into_iter().zip(&mut parameters.equity) {
        let keys = section.section(name);
        keys.replace([("phi", &mut p.phi), ("sigma_v", &mut p.sigma_v)]);
        keys.replace([("a", &mut p.a), ("b", &mut p.b), ("c", &mut p.c)]);
        keys.replace([("tau", &mut p.tau), ("start_volatility", &mut p.start_volatility)]);
        keys.replace([
            ("volatility_min", &mut p.volatility_min),
            ("volatility_max", &mut p.volatility_max),
        ]);
        keys.replace([("volatility_max_before", &mut p.volatility_max_before)]);
        if p.volatility_min > p.volatility_max {
            keys.fault("`volatility_min` is above `volatility_max`");
        }
    }
    for (name, p) in FUNDS[4..].iter().zip(&mut parameters.bonds) {
        let keys = section.section(name);
        keys.replace([("kappa", &mut p.kappa), ("sigma", &mut p.sigma)]);
        keys.replace([("duration", &mut p.duration)]);
    }
    if let Some(item) = section.get("correlations") {
        parameters.fund_correlations = read_correlations(&item, 11);
    }
    parameters
}
