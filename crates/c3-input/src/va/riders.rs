//! A product's `death_benefit` and `living_benefit`.

use c3_projection::va::{
    Benefit, Bonus, Earnings, FeeBasis, LateFloor, LivingBenefit, PayoutRates, Ratchet, Reduction,
    Rider, Wait, WithdrawalTerms,
};

use super::terms::{FREQUENCY, TermReader};
use crate::keys::{Item, Section, Spec, keys};
use crate::limits::{AGE, YEARS};

const REDUCTIONS: [(&str, Reduction); 3] = [
    ("pro_rata", Reduction::ProRata),
    ("dollar", Reduction::Dollar),
    ("dollar_to_limit", Reduction::DollarToLimit),
];

const RIDER: Spec = keys! {
    # "Either rider", "[Contract features](features.md#how-a-rider-grows) gives the order in which these act.";
    "fee": Term(Q::FEE, Year), Is(0.0), "The rider's fee";
    "fee_on": Words(&[("guarantee", FeeBasis::Guarantee), ("account", FeeBasis::Account)]), First, "What the fee is a share of";
    "fee_every": FREQUENCY, First, "How often it is taken";
    "rollup": Term(Q::GROWTH, Age), Is(0.0), "The growth of the roll-up base on each anniversary. The age is that at issue";
    "rollup_years": Whole(0, YEARS), Else("no limit"), "The last policy year with that growth";
    "rollup_cap": Number(Q::MULTIPLE), Else("none"), "The most that the roll-up base grows to, as a multiple of premium";
    "ratchet": Either(&[Flag, Words(&[("quarterly", Ratchet::Quarterly), ("highest_quarter", Ratchet::HighestQuarter)])]), No, "Whether the base steps up to the account. `true` is on each anniversary";
    "stacked": Flag, No, "Whether the roll-up grows on top of the ratchet";
    "bonus": keys! {
        "rate": Number(Q::GROWTH), Required, "The yearly share of the bonus base";
        "years": Whole(1, YEARS), Required, "The length of the bonus period";
        "restarts_to_age": Whole(0, AGE), Else("never"), "The last age at which a step-up restarts the period";
    }, Else("none"), "Simple interest on the base";
    "growth_stops_at_age": Whole(0, AGE), Else("never"), "The attained age from which nothing grows";
    "withdrawals": Words(&REDUCTIONS), First, "How withdrawals reduce the guarantee";
    "withdrawal_limit": Number(Q::SHARE), Else("the roll-up rate"), "The limit of `dollar_to_limit`, as a yearly share of the guarantee";
    "reduces_on_anniversary": Flag, No, "Whether the reductions wait for the anniversary";
};

pub(super) const DEATH_BENEFIT: Spec = keys! {
    # "A death benefit", "A [GMDB](features.md#death-benefits) pays the guarantee's excess over the account.";
    ..: RIDER;
    "ends_with_account": Flag, No, "Whether it ends when the account is empty";
    "premium_floor": Flag, No, "Whether it is at least the premiums paid, whatever has been withdrawn";
    "earnings": keys! {
        "share": Term(Q::SHARE, Age), Required, "The share of the earnings. The age is that at issue";
        "cap": Number(Q::MULTIPLE), Else("none"), "The most earnings that count, as a multiple of net premium";
    }, Else("none"), "An earnings enhancement, paid on top";
};

type ReadBenefit = fn(&Section<'_>, &TermReader) -> Option<Benefit>;

const KINDS: [(&str, ReadBenefit); 4] = [
    ("accumulation", accumulation),
    ("income", income),
    ("withdrawal", withdrawal),
    ("payout", payout),
];

const AT_MATURITY: Spec = Spec::Words(&[("maturity", Wait::Maturity)]);

pub(super) const LIVING_BENEFIT: Spec = keys! {
    # "A living benefit", "A product has at most one.";
    ..: RIDER;
    "kind": Words(&KINDS), Required, "A GMAB, a GMIB, a GMWB or GLWB, or a variable immediate annuity";
    ("kind" = "accumulation"): keys! {
        "term_years": Either(&[Whole(1, YEARS), AT_MATURITY]), Required, "The years from issue after which the account is made up to the guarantee";
        "renews": Flag, No, "Whether a new term then starts";
    };
    ("kind" = "income"): keys! {
        "waiting_years": Either(&[Whole(0, YEARS), AT_MATURITY]), Required, "The years from issue after which it can first be taken";
        "payout_rates": Term(Q::SHARE, Age), Else("required without `payout_interest`"), "The yearly income for each dollar of guarantee";
        "payout_interest": Number(Q::YIELD), Else("none"), "The interest rate at which that income is priced";
        "certain_years": Whole(0, YEARS), Is(0.0), "The number of yearly payments that are certain";
        "last_exercise_age": Whole(1, AGE), Else("until maturity"), "The age at the last anniversary on which it can be taken. The rider and its fee end there";
    };
    ("kind" = "withdrawal"): keys! {
        "lifetime": Flag, Required, "Whether withdrawals go on for life, and not only until the balance is paid";
        "withdrawal_rates": Term(Q::SMALL_SHARE, Age), Required, "The yearly share of the guarantee. The age is that at the first withdrawal";
        "withdrawal_every": FREQUENCY, First, "How often it is taken";
        "withdrawals_reduce_base": Flag, No, "Whether withdrawals within the allowance come off the base";
        "pays_when_empty": Flag, No, "Whether payments start as soon as the account is empty";
        "late_floor": keys! {
            "multiple": Number(Q::MULTIPLE), Required, "The floor, as a multiple of premium";
            "years": Whole(1, YEARS), Required, "The anniversary before which it does not apply";
            "age": Whole(0, AGE), Is(0.0), "The age before which it does not apply";
        }, Else("none"), "A floor under the base of those who have not yet withdrawn";
    };
    ("kind" = "payout"): keys! {
        "assumed_rate": Number(Q::GROWTH), Required, "The assumed investment return";
        "valuation_rate": Number(Q::GROWTH), Required, "The interest rate of the working reserve";
    };
};

fn read_rider(section: &Section<'_>, terms: &TermReader) -> Rider {
    let ratchet = |item: Item<'_>| match item.is_text() {
        true => item.choice(),
        false => item.flag().then_some(Ratchet::Yearly),
    };
    let bonus = |keys: Section<'_>| Bonus {
        rate: keys.number("rate"),
        years: keys.whole("years"),
        restarts_to_age: keys.optional_whole("restarts_to_age"),
    };
    let rider = Rider {
        fee: terms.read(section.get("fee")),
        fee_on: section.choice("fee_on"),
        fee_every: section.choice("fee_every"),
        rollup: terms.read(section.get("rollup")),
        rollup_years: section.optional_whole("rollup_years"),
        rollup_cap: section.optional("rollup_cap"),
        stacked: section.flag("stacked"),
        ratchet: section.get("ratchet").and_then(ratchet).unwrap_or_default(),
        bonus: section.get("bonus").map(|item| bonus(item.section())),
        growth_stops_at_age: section.optional_whole("growth_stops_at_age"),
        withdrawals: section.choice("withdrawals"),
        withdrawal_limit: section.optional("withdrawal_limit"),
        reduces_on_anniversary: section.flag("reduces_on_anniversary"),
        ..Rider::default()
    };
    let is_limited = rider.withdrawals == Reduction::DollarToLimit;
    if rider.stacked && rider.ratchet == Ratchet::Never {
        section.fault("`stacked` has no use without a `ratchet`");
    }
    if rider.withdrawal_limit.is_some() && !is_limited {
        section.fault("`withdrawal_limit` has no use unless `withdrawals` is `dollar_to_limit`");
    }
    if is_limited && rider.withdrawal_limit.is_none() && rider.rollup.is_nil() {
        section.fault("`dollar_to_limit` needs a `withdrawal_limit` or a `rollup`");
    }
    rider
}

pub(super) fn read_death_benefit(section: &Section<'_>, terms: &TermReader) -> Rider {
    let earnings = |keys: Section<'_>| Earnings {
        share: terms.read(keys.get("share")),
        cap: keys.optional("cap"),
    };
    Rider {
        ends_with_account: section.flag("ends_with_account"),
        premium_floor: section.flag("premium_floor"),
        earnings: section.get("earnings").map(|item| earnings(item.section())),
        ..read_rider(section, terms)
    }
}

pub(super) fn read_living_benefit(
    section: &Section<'_>,
    terms: &TermReader,
) -> Option<LivingBenefit> {
    let rider = read_rider(section, terms);
    let Some(read_benefit) = section.optional_choice::<ReadBenefit>("kind") else {
        section.skip_the_rest();
        return None;
    };
    let benefit = read_benefit(section, terms)?;
    if matches!(benefit, Benefit::Payout { .. })
        && (rider.ratchet != Ratchet::Never || rider.rollup_cap.is_some())
    {
        section.fault(
            "the guarantee of a `payout` is a yearly income, so it cannot ratchet to the account or be capped by the premium",
        );
    }
    Some(LivingBenefit { rider, benefit })
}

fn wait(section: &Section<'_>, key: &'static str) -> Option<Wait> {
    let item = section.get(key)?;
    if item.is_text() { item.choice() } else { Some(Wait::Years(item.whole())) }
}

fn accumulation(section: &Section<'_>, _: &TermReader) -> Option<Benefit> {
    Some(Benefit::Accumulation {
        renews: section.flag("renews"),
        term: wait(section, "term_years")?,
    })
}

fn income(section: &Section<'_>, terms: &TermReader) -> Option<Benefit> {
    let payout_rates = match section.optional("payout_interest") {
        Some(rate) => PayoutRates::AtInterest(rate),
        None => PayoutRates::Stated(terms.read(section.need("payout_rates"))),
    };
    let certain_years = section.whole("certain_years");
    let last_exercise_age = section.optional_whole("last_exercise_age");
    Some(Benefit::Income {
        payout_rates,
        certain_years,
        last_exercise_age,
        waiting: wait(section, "waiting_years")?,
    })
}

fn withdrawal(section: &Section<'_>, terms: &TermReader) -> Option<Benefit> {
    let late_floor = |keys: Section<'_>| LateFloor {
        multiple: keys.number("multiple"),
        years: keys.whole("years"),
        age: keys.whole("age"),
    };
    Some(Benefit::Withdrawal(WithdrawalTerms {
        rates: terms.read(section.get("withdrawal_rates")),
        every: section.choice("withdrawal_every"),
        reduce_base: section.flag("withdrawals_reduce_base"),
        pays_when_empty: section.flag("pays_when_empty"),
        late_floor: section.get("late_floor").map(|item| late_floor(item.section())),
        lifetime: section.get("lifetime")?.flag(),
    }))
}

fn payout(section: &Section<'_>, _: &TermReader) -> Option<Benefit> {
    let [assumed_rate, valuation_rate] =
        ["assumed_rate", "valuation_rate"].map(|key| section.number(key));
    Some(Benefit::Payout { assumed_rate, valuation_rate })
}
