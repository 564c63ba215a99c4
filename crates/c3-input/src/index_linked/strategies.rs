//! `[index_linked.indices]` and `[index_linked.strategies]`.

use std::sync::Arc;

use c3_projection::index_linked::{
    Budget, Design, Index, InterimForm, Protection, Rates, Strategy,
};

use crate::keys::{Item, Section, Spec, keys};
use crate::quantity::Quantity;
use crate::va::{index_named, read_tenor};

/// A cap or a trigger, for a whole term.
pub(super) const CREDIT: Quantity = Quantity::rate(0.0, 5.0);
pub(super) const PARTICIPATION: Quantity = Quantity::rate(0.01, 5.0);

pub(super) const INDEX: Spec = keys! {
    # "An index of the segments", "Options on the index are priced by Black-Scholes, with these inputs.";
    "level": Number(Q::POSITIVE), Required, "The index's price level at the valuation date" => Inforce;
    "dividend_yield": Number(Q::rate(0.0, 0.2)), Required, "The index's annual dividend yield, continuously compounded. It is taken off the scenarios' total return to give the price return";
    "volatility": Number(Q::rate(0.001, 0.99)), Required, "The implied volatility of an option struck at the index level at the start of a term";
    "skew": Number(Q::between(0.0, 1.0)), Is(0.0), "The rise in implied volatility for each point by which the strike is lower, for a one-year term. With 0.25, a 90% strike adds 2.5 points of volatility";
};

const DESIGNS: [(&str, Design); 5] = [
    ("point_to_point", Design::PointToPoint),
    ("step", Design::Step),
    ("dual_trigger", Design::DualTrigger),
    ("dual_direction", Design::DualDirection),
    ("annual_lock", Design::AnnualLock),
];

const FORMS: [(&str, InterimForm); 5] = [
    ("rate_adjusted", InterimForm::RateAdjusted),
    ("straight_line", InterimForm::StraightLine),
    ("discounted_base", InterimForm::DiscountedBase),
    ("constant_yield", InterimForm::ConstantYield),
    ("pro_rata", InterimForm::ProRata),
];

pub(super) const KEYS: Spec = keys! {
    # "A strategy", "A [crediting strategy](index-linked.md#crediting)'s cap, buffer and other rates apply to a whole term, and are not annual. With `annual_lock`, they apply to each year of the term.";
    "index": Text, Required, "The index that the strategy tracks, which must be a name under `indices`";
    "years": Whole(1, 6), Required, "The length of a crediting term, in years";
    "crediting": Words(&DESIGNS), First, "The crediting method";
    "buffer": Number(Q::SHARE), Else("required without `floor`"), "The buffer: the first part of an index loss, which the insurer absorbs. With 0.1, a 25% fall credits -15%";
    "floor": Number(Q::SHARE), Else("none"), "The floor: the greatest loss that the contract holder can be credited, as a positive share. With 0.1, a 25% fall credits -10%";
    "cap": Number(CREDIT), Else("none"), "The cap on the index credit for a term";
    "participation": Number(PARTICIPATION), Is(1.0), "The participation rate: the share of an index gain that is credited, before any cap";
    "trigger_rate": Number(CREDIT), Else("required for `step` and `dual_trigger`"), "The fixed rate that the `step` and `dual_trigger` methods credit when they are triggered";
    "minimum_rate": Number(CREDIT), Else("required with `target_spread`"), "The guaranteed minimum of the rate that the option budget sets at renewal. That rate is the trigger rate if the strategy has one, or else the cap, or else the participation rate";
    "target_spread": Number(Q::YIELD), Else("segments renew at the strategy's stated rates"), "The annual spread that the insurer keeps out of the earned rate. The rest is the option budget, which sets the trigger rate, cap or participation rate at each renewal";
    "earned_rate": Number(Q::INTEREST), Else("the Treasury yield of the term, plus `earned_spread`"), "The earned rate, annual effective, from which `target_spread` is deducted to give the option budget";
    "earned_spread": Number(Q::YIELD), Else("with `target_spread`, required without `earned_rate`"), "The spread over Treasuries in the earned rate that sets the option budget. It has no other use";
    "interim_value": Words(&FORMS), Required, "The formula for a segment's interim value, at which fees, withdrawals, deaths and surrenders are settled during a term";
    "trading_cost": Number(Q::rate(0.0, 0.05)), Is(0.0), "The trading cost deducted from the interim value, as a share of the sum of the options' absolute values";
    "rate": Text, Else("the yield for the rest of the term"), "A single Treasury yield at which to price the options, such as `ust_1y`";
    "reference_rate": Text, Else("the yield of the whole term"), "The Treasury yield that the `rate_adjusted` and `discounted_base` interim values use as their reference, such as `ust_5y`";
    "reference_spread": Number(Q::YIELD), Is(0.0), "A spread added to the reference yield, after that yield is converted to annual effective";
};

/// A strategy, and its index's level at the valuation date.
pub(super) type Known = (Arc<Strategy>, f64);

/// The rate that `minimum_rate` is under.
pub(super) fn declared(design: Design, rates: &Rates) -> f64 {
    if design.has_trigger() { rates.trigger } else { rates.cap.unwrap_or(rates.participation) }
}

fn read_protection(section: &Section<'_>, design: Design) -> Protection {
    let Some(floor) = section.get("floor") else {
        return Protection::Buffer(section.number("buffer"));
    };
    if section.get("buffer").is_some() {
        floor.fault("give either `buffer` or `floor`");
    } else if matches!(design, Design::DualTrigger | Design::DualDirection) {
        floor.fault("this design needs a `buffer`");
    }
    Protection::Floor(floor.number())
}

fn read_strategy(
    name: &str,
    item: &Item<'_>,
    indices: &[(&str, (Index, f64))],
    margin: (f64, bool),
) -> Option<Known> {
    let section = item.section();
    let (design, interim_form): (Design, InterimForm) =
        (section.choice("crediting"), section.choice("interim_value"));
    let refuse = |keys: &[&'static str], is_idle: bool, why: &str| {
        keys.iter()
            .filter_map(|key| section.get(key))
            .filter(|_| is_idle)
            .for_each(|item| item.fault(why));
    };
    let target_spread = section.optional("target_spread");
    refuse(
        &["cap", "participation"],
        design.has_trigger(),
        "this design credits only its `trigger_rate`",
    );
    refuse(&["trigger_rate"], !design.has_trigger(), "this is only for `step` and `dual_trigger`");
    refuse(
        &["earned_rate", "earned_spread"],
        target_spread.is_none(),
        "this is only for a budget, which needs `target_spread`",
    );
    refuse(&["earned_spread"], section.has("earned_rate"), "give either this or `earned_rate`");
    refuse(
        &["trading_cost"],
        interim_form == InterimForm::ProRata,
        "a `pro_rata` value has no options in it",
    );
    let rates = Rates {
        cap: section.optional("cap"),
        participation: section.number("participation"),
        trigger: if design.has_trigger() { section.number("trigger_rate") } else { 0.0 },
    };
    let minimum_rate = if target_spread.is_some() {
        section.number("minimum_rate")
    } else {
        section.number_or("minimum_rate", 0.0)
    };
    refuse(
        &["minimum_rate"],
        declared(design, &rates) < minimum_rate,
        "this is above the strategy's own rate",
    );
    let tenor = |key| section.get(key).map(|_| read_tenor(&section, key));
    let places = Vec::from_iter(indices.iter().map(|(name, _)| *name).zip(0..));
    let place: Option<usize> = section.get("index").and_then(|item| item.one_of(&places));
    let (earned_rate, earned_spread) =
        (section.optional("earned_rate"), section.number_or("earned_spread", 0.0));
    if target_spread.is_some() && earned_rate.is_none() {
        section.need("earned_spread");
    }
    let (years, protection) = (section.whole("years"), read_protection(&section, design));
    let (rate, reference_rate) = (tenor("rate"), tenor("reference_rate"));
    let (trading_cost, reference_spread) =
        (section.number("trading_cost"), section.number("reference_spread"));
    let (index, level) = indices[place?].1.clone();
    let strategy = Strategy {
        name: name.to_owned(),
        index,
        years,
        design,
        protection,
        rates,
        minimum_rate,
        budget: target_spread.map(|target_spread| Budget {
            earned_rate,
            earned_spread,
            target_spread,
        }),
        interim_form,
        trading_cost,
        rate,
        reference_rate,
        reference_spread,
        hedge_margin: margin.0,
        margin_on_losses: margin.1,
    };
    let why = "this is only for `rate_adjusted` and `discounted_base`";
    refuse(&["reference_rate", "reference_spread"], !strategy.follows_rates(), why);
    Some((Arc::new(strategy), level))
}

/// Each strategy by its name; none after a fault in its index.
pub(super) fn read<'a>(
    section: &Section<'a>,
    margin: (f64, bool),
) -> Vec<(&'a str, Option<Known>)> {
    let index = |(name, item): (&'a str, Item<'a>)| {
        let own = item.section();
        let index = Index {
            series: index_named(name, &item),
            dividend_yield: own.number("dividend_yield"),
            volatility: own.number("volatility"),
            skew: own.number("skew"),
        };
        (name, (index, own.number("level")))
    };
    let indices = Vec::from_iter(section.section("indices").entries().into_iter().map(index));
    let entries = section.section("strategies").entries().into_iter();
    entries.map(|(name, item)| (name, read_strategy(name, &item, &indices, margin))).collect()
}
