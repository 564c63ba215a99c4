//! `[scenarios]` with a `model`.

use std::sync::Arc;

use c3_scenarios::deterministic::{Deterministic, DeterministicPath, new_york_seven};
use c3_scenarios::equity::{Lognormal, LognormalIndex, RSLN2_FITS, Regime, Rsln2};
use c3_scenarios::phase1::{Phase1, STATIONARY_LOG_VARIANCE};
use c3_scenarios::{
    Curve, Generator, Model, Origin, Sampling, ScenarioSet, Series, Tenor, curve, year_end,
};
use jiff::civil::Date;

use super::airg_keys;
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::quantity::Quantity;

/// The keys of a model, and the date that some of their defaults follow.
pub(super) struct Keys<'a> {
    pub(super) section: &'a Section<'a>,
    pub(super) date: Option<Date>,
    faults_before: usize,
}

/// A model, the scenarios that are wanted of it, and their description.
pub(super) type Generated = (Arc<dyn Model>, Vec<u32>, Origin);

type ReadModel = fn(&Keys<'_>) -> Option<Generated>;

pub(super) const MODELS: [(&str, ReadModel); 7] = [
    ("airg", airg_keys::random),
    ("airg-exclusion", airg_keys::exclusion),
    ("rsln2", rsln2),
    ("lognormal", lognormal),
    ("phase1-1999", phase1),
    ("deterministic", deterministic),
    ("new-york-7", new_york),
];

/// A matrix or its lower triangle.
pub(super) const CORRELATIONS: Spec =
    Spec::List(&Spec::List(&Spec::Number(Quantity::between(-1.0, 1.0))));

const RETURNS: Spec = keys! {
    "returns": Named(&List(&Number(Q::rate(-1.0, 1.0)))), Else("none"), "Each index's annual returns in years 1, 2, and so on, as in `{ us = [-0.2, 0.05] }`. The last return continues";
};

pub(super) const KEYS: Spec = keys! {
    ("model" = ""): keys! {
        "curve": super::curve::CURVE, Else("built in for December 31 of 2019 to 2025"), "The ten Treasury par yields at the valuation date, or the Treasury's file of daily yields";
    };
    ("model" = "airg"): airg_keys::RANDOM;
    ("model" = "airg airg-exclusion"): airg_keys::KEYS;
    ("model" = "rsln2 lognormal phase1-1999"): keys! {
        "count": Whole(1, limits::SCENARIOS), Required, "The number of scenarios";
        "seed": Whole(0, u32::MAX), Is(0.0), "The random number seed. Each scenario has its own ChaCha8 stream, so a scenario does not change with the count, the horizon or the number of threads";
    };
    ("model" = "rsln2"): keys! {
        "fit": Words(&RSLN2_FITS), First, "Which of the Academy's 2005 parameter fits to use, named by its mean return in percent";
        "index": Text, Else("`us`"), "The name of the one equity index that the model generates";
        "parameters": keys! {
            "mu1 mu2": Number(Q::rate(-0.2, 0.2)), Else("the fit's"), "The mean monthly log return in regime 1 (`mu1`) or regime 2 (`mu2`)";
            "sd1 sd2": Number(Q::rate(0.0, 0.5)), Else("the fit's"), "The standard deviation of the monthly log return in regime 1 (`sd1`) or regime 2 (`sd2`)";
            "p12 p21": Number(Q::SHARE), Else("the fit's"), "The monthly probability of switching from regime 1 to regime 2 (`p12`), or from regime 2 to regime 1 (`p21`)";
        }, Else("the fit's"), "Overrides of the monthly parameters of the chosen `fit`";
    };
    ("model" = "lognormal"): keys! {
        "indices": Named(&keys! {
            "volatility": Number(Q::SHARE), Required, "The index's annual volatility";
            "drift": Number(Q::YIELD), Else("required without `risk_neutral_rate`"), "The index's expected annual return, continuously compounded";
        }), Required, "The indices to generate, by name";
        "correlations": CORRELATIONS, Else("required for two or more indices"), "The correlation matrix of the indices, or its lower triangle, in the order of `indices`";
        "risk_neutral_rate": Number(Q::YIELD), Else("the scenarios are real-world"), "A continuously compounded rate that makes the scenarios risk-neutral. It replaces every index's `drift` and the yield curve";
    };
    ("model" = "phase1-1999"): keys! {
        "start_log_variance": Number(Q::between(-20.0, -2.0)), Else("its long-run mean; unconfirmed"), "The log of the long rate's monthly variance in year 1";
        "reset_feeds_back": Flag, No, "Whether the reset of a 1-year rate that falls under 0.4% also affects the rates of later months. The default is unconfirmed";
    };
    ("model" = "deterministic"): keys! {
        "paths": List(&keys! {
            "shift_at_once": Number(Q::rate(-0.25, 0.25)), Else("none"), "An immediate parallel shift of the yield curve, in month 1";
            "shifts": List(&Number(Q::rate(-0.25, 0.25))), Else("none"), "The cumulative parallel shift of the yield curve at the end of years 1, 2, and so on. The shift is interpolated linearly within a year, and the last one continues";
            ..: RETURNS;
        }), Required, "The deterministic scenarios, with one table for each";
        "floor": Number(Q::YIELD), Else("none"), "A floor under every yield";
    };
    ("model" = "new-york-7"): keys! {
        ..: RETURNS;
        "greatest_fall": Number(Q::YIELD), Else("half the opening 5-year yield; unconfirmed"), "The most that the yield curve may fall in the downward scenarios";
        "floor": Number(Q::YIELD), Is(0.0), "A floor under every yield";
    };
};

pub(super) fn read_model(
    section: &Section<'_>,
    model: &Item<'_>,
    date: Option<Date>,
    months: usize,
) -> Option<ScenarioSet> {
    let Some((name, read)) = model.one_of(&MODELS.map(|model| (model.0, model))) else {
        section.skip_the_rest();
        return None;
    };
    let keys = Keys { section, date, faults_before: section.findings().fault_count() };
    let (model, numbers, mut origin) = read(&keys).filter(|_| keys.are_sound())?;
    origin.model = Some(name.to_owned());
    origin.generator = name.starts_with("airg").then_some(Generator::Academy);
    origin.prescribed.get_or_insert(false);
    Some(ScenarioSet::generated(model, numbers, months, origin))
}

impl Keys<'_> {
    pub(super) fn are_sound(&self) -> bool {
        self.section.findings().fault_count() == self.faults_before
    }

    /// The curve that is given, or else the built-in one of the valuation date.
    fn optional_curve(&self) -> Option<Curve> {
        match self.section.get("curve") {
            Some(item) => super::curve::read(&item, self.date),
            None => self.date.and_then(super::curve::built_in),
        }
    }

    pub(super) fn curve(&self) -> Curve {
        let curve = self.optional_curve();
        if curve.is_none() && self.section.get("curve").is_none() {
            let (first, last) = year_end::CURVE_YEARS.into_inner();
            self.section.fault(format!("needs `curve`; one is built in only for a `valuation_date` of December 31 {first} to {last}"));
        }
        curve.unwrap_or([f64::NAN; 10])
    }

    /// Scenarios 1 to `count` of a seeded model, its seed, and their description.
    fn drawn(&self, title: &str) -> (Vec<u32>, u64, Origin) {
        let (count, seed) = (self.section.whole("count"), self.section.whole("seed").into());
        let description = format!("{title}, {count} scenarios, seed {seed}");
        ((1..=count).collect(), seed, Origin::new(description, Sampling::Random))
    }
}

fn index_named(name: &str, item: &Item<'_>) -> Series {
    let series = Series::named(name);
    if matches!(series, Series::Yield(_)) || !name.chars().all(|c| c.is_alphanumeric() || c == '_')
    {
        item.fault("an index's name is letters, digits and underscores, and not that of a yield");
    }
    series
}

/// A matrix, or its lower triangle, with 1 down the diagonal.
pub(super) fn read_correlations(item: &Item<'_>, size: usize) -> Vec<Vec<f64>> {
    let rows: Vec<Vec<f64>> = item.list().iter().map(Item::numbers).collect();
    let is_shaped =
        |(at, row): (usize, &Vec<f64>)| [at + 1, size].contains(&row.len()) && row[at] == 1.0;
    let mirrored = |(i, row): (usize, &Vec<f64>)| {
        row.iter().enumerate().skip(i).all(|(j, &value)| rows[j][i] == value)
    };
    if rows.len() != size || !rows.iter().enumerate().all(is_shaped) {
        item.fault(format!(
            "needs {size} rows, each whole or ending at the diagonal, where it is 1"
        ));
    } else if !rows.iter().enumerate().all(mirrored) {
        item.fault("is not symmetric");
    }
    rows
}

pub(crate) const IMPOSSIBLE: &str =
    "no shocks can have these correlations: the matrix is not positive definite";

fn rsln2(keys: &Keys<'_>) -> Option<Generated> {
    let (numbers, seed, origin) = keys.drawn("Two-regime lognormal");
    let fit: [Regime; 2] = keys.section.choice("fit");
    let given = keys.section.section("parameters");
    let regime = |[mean, deviation, switch]: [&'static str; 3], fit: Regime| Regime {
        mean: given.number_or(mean, fit.mean),
        deviation: given.number_or(deviation, fit.deviation),
        switch: given.number_or(switch, fit.switch),
    };
    let regimes = [regime(["mu1", "sd1", "p12"], fit[0]), regime(["mu2", "sd2", "p21"], fit[1])];
    let index = keys.section.get("index").and_then(|item| Some(index_named(item.text()?, &item)));
    let model = Rsln2 {
        index: index.unwrap_or(Series::named("us")),
        regimes,
        curve: keys.optional_curve(),
        seed,
    };
    Some((Arc::new(model), numbers, origin))
}

fn lognormal(keys: &Keys<'_>) -> Option<Generated> {
    let section = keys.section;
    let rate = section.optional("risk_neutral_rate");
    let (numbers, seed, mut origin) =
        keys.drawn(if rate.is_some() { "Risk-neutral lognormal" } else { "Lognormal" });
    origin.risk_neutral = rate.is_some();
    let curve =
        rate.map_or_else(|| keys.optional_curve(), |rate| Some([curve::bond_equivalent(rate); 10]));
    let correlations = section.get("correlations");
    let index = |(name, item): (&str, Item<'_>)| {
        let own = item.section();
        let drift = rate.unwrap_or_else(|| own.number("drift"));
        LognormalIndex {
            index: index_named(name, &item),
            drift,
            volatility: own.number("volatility"),
        }
    };
    let indices: Vec<_> =
        section.get("indices")?.section().entries().into_iter().map(index).collect();
    let rows = match &correlations {
        Some(item) => read_correlations(item, indices.len()),
        None if indices.len() == 1 => vec![vec![1.0]],
        None => section.need("correlations").map(|_| Vec::new())?,
    };
    if indices.is_empty() {
        section.fault("needs at least one index");
    }
    let model = Lognormal::new(indices, &rows, curve, seed);
    if model.is_none() && keys.are_sound() {
        correlations?.fault(IMPOSSIBLE);
    }
    Some((Arc::new(model?), numbers, origin))
}

fn phase1(keys: &Keys<'_>) -> Option<Generated> {
    let (numbers, seed, origin) = keys.drawn("1999 Phase I rate model");
    let model = Phase1 {
        curve: keys.curve(),
        start_log_variance: keys.section.number_or("start_log_variance", STATIONARY_LOG_VARIANCE),
        reset_feeds_back: keys.section.flag("reset_feeds_back"),
        seed,
    };
    if model.curve[Tenor::Years20 as usize] <= 0.0 {
        keys.section.fault("this model needs a 20-year yield above 0");
    }
    Some((Arc::new(model), numbers, origin))
}

/// Indices, each with its returns by year.
fn read_returns(section: &Section<'_>) -> (Vec<Series>, Vec<Vec<f64>>) {
    let mut entries = section.section("returns").entries();
    entries.sort_by_key(|&(name, _)| name);
    let read = |(name, item): &(&str, Item<'_>)| {
        if item.list().is_empty() {
            item.fault("needs at least one return");
        }
        (index_named(name, item), item.numbers())
    };
    entries.iter().map(read).unzip()
}

fn stated(model: Deterministic, title: &str) -> Option<Generated> {
    let numbers = (1..=model.paths.len() as u32).collect();
    Some((Arc::new(model), numbers, Origin::new(title, Sampling::Stated)))
}

fn deterministic(keys: &Keys<'_>) -> Option<Generated> {
    let (curve, floor) = (keys.curve(), keys.section.number_or("floor", f64::MIN));
    let (mut indices, mut paths) = (None, Vec::new());
    for item in keys.section.get("paths")?.list() {
        let section = item.section();
        let (named, returns) = read_returns(&section);
        if *indices.get_or_insert_with(|| named.clone()) != named {
            section.fault("every path must give returns for the same indices");
        }
        let shifts = section.numbers("shifts");
        let at_once = section.get("shift_at_once").map(|shift| (1, shift.number()));
        paths.push(DeterministicPath {
            shifts: at_once.into_iter().chain((12..).step_by(12).zip(shifts)).collect(),
            returns,
        });
    }
    if paths.is_empty() {
        keys.section.fault("needs at least one path");
    }
    stated(
        Deterministic { curve, indices: indices?, paths, lowest_shift: f64::MIN, floor },
        "Stated paths",
    )
}

fn new_york(keys: &Keys<'_>) -> Option<Generated> {
    let (curve, (indices, returns)) = (keys.curve(), read_returns(keys.section));
    let paths = new_york_seven()
        .into_iter()
        .map(|shifts| DeterministicPath { shifts, returns: returns.clone() })
        .collect();
    let greatest_fall =
        keys.section.number_or("greatest_fall", curve[Tenor::Years5 as usize] / 2.0);
    let floor = keys.section.number("floor");
    let model =
        Deterministic { curve, indices, paths, lowest_shift: -greatest_fall.max(0.0), floor };
    stated(model, "The New York seven")
}
