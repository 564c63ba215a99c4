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
    # "An index of the segments", "Its options are priced by Black-Scholes.";
    "level": Number(Q::POSITIVE), Required, "Its price level at the valuation date" => Inforce;
    "dividend_yield": Number(Q::rate(0.0, 0.2)), Required, "The continuous yield by which its price falls behind the scenarios' total return";
    "volatility": Number(Q::rate(0.001, 0.99)), Required, "The volatility of an option that is struck at a term's opening level";
    "skew": Number(Q::between(0.0, 1.0)), Is(0.0), "The points by which that rises for each point that the strike is lower, in a one-year term";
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
    # "A strategy", "A [strategy](index-linked.md#crediting)'s rates are for a whole term, or for each year of an annual lock.";
    "index": Text, Required, "One of the `indices`";
    "years": Whole(1, 6), Required, "The length of a term";
    "crediting": Words(&DESIGNS), First, "The design";
    "buffer": Number(Q::SHARE), Else("required without `floor`"), "The first part of a fall, which the insurer bears";
    "floor": Number(Q::SHARE), Else("none"), "The most that the holder can lose";
    "cap": Number(CREDIT), Else("none"), "The most that is credited";
    "participation": Number(PARTICIPATION), Is(1.0), "The share of a gain that is credited";
    "trigger_rate": Number(CREDIT), Else("required for `step` and `dual_trigger`"), "What those two credit";
    "minimum_rate": Number(CREDIT), Else("required with `target_spread`"), "The guaranteed least trigger, or cap, or with neither the least participation";
    "target_spread": Number(Q::YIELD), Else("renewals have the rates above"), "What the insurer keeps of the earned rate. The rest is the option budget that sets each renewal's rate";
    "earned_rate": Number(Q::INTEREST), Else("the Treasury yield of the term, plus `earned_spread`"), "The annual effective rate that the budget comes from";
    "earned_spread": Number(Q::YIELD), Else("with `target_spread`, required without `earned_rate`"), "For the budget alone, what bonds earn over Treasuries";
    "interim_value": Words(&FORMS), Required, "The form of the interim value";
    "trading_cost": Number(Q::rate(0.0, 0.05)), Is(0.0), "What an interim value takes off, as a share of the sum of the options' sizes";
    "rate": Text, Else("the yield of the time that is left"), "The one yield that prices the options, such as `ust_1y`";
    "reference_rate": Text, Else("the yield of the whole term"), "The yield that `rate_adjusted` and `discounted_base` follow";
    "reference_spread": Number(Q::YIELD), Is(0.0), "What is added to it, once it is annual effective";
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
