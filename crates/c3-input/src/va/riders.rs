//! A product's `death_benefit` and `living_benefit`.

use c3_projection::va::{
    Benefit, Bonus, Earnings, FeeBasis, LateFloor, LivingBenefit, PayoutRates, Ratchet, Reduction,
    Rider, Wait, WithdrawalTerms,
};

use super::terms::{By, FREQUENCIES, TermReader};
use crate::keys::{Item, Section};
use crate::limits::{AGE, YEARS};
use crate::quantity::Quantity;

fn read_rider(section: &Section<'_>, terms: &TermReader) -> Rider {
    let bases = [("guarantee", FeeBasis::Guarantee), ("account", FeeBasis::Account)];
    let reductions = [
        ("pro_rata", Reduction::ProRata),
        ("dollar", Reduction::Dollar),
        ("dollar_to_limit", Reduction::DollarToLimit),
    ];
    let ratchet = |item: Item<'_>| match item.is_text() {
        true => item.choice(&[
            ("quarterly", Ratchet::Quarterly),
            ("highest_quarter", Ratchet::HighestQuarter),
        ]),
        false => item.flag().then_some(Ratchet::Yearly),
    };
    let bonus = |keys: Section<'_>| Bonus {
        rate: keys.number("rate", Quantity::GROWTH),
        years: keys.whole("years", 1..=YEARS),
        restarts_to_age: keys.optional_whole("restarts_to_age", 0..=AGE),
    };
    let rider = Rider {
        fee: terms.read(section.get("fee"), Quantity::FEE, By::Year),
        fee_on: section.choice("fee_on", &bases),
        fee_every: section.choice("fee_every", FREQUENCIES),
        rollup: terms.read(section.get("rollup"), Quantity::GROWTH, By::Age),
        rollup_years: section.optional_whole("rollup_years", 0..=YEARS),
        rollup_cap: section.optional("rollup_cap", Quantity::MULTIPLE),
        stacked: section.flag("stacked"),
        ratchet: section.get("ratchet").and_then(ratchet).unwrap_or_default(),
        bonus: section.get("bonus").map(|item| bonus(item.section())),
        growth_stops_at_age: section.optional_whole("growth_stops_at_age", 0..=AGE),
        withdrawals: section.choice("withdrawals", &reductions),
        withdrawal_limit: section.optional("withdrawal_limit", Quantity::SHARE),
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
        share: terms.read(keys.need("share"), Quantity::SHARE, By::Age),
        cap: keys.optional("cap", Quantity::MULTIPLE),
    };
    Rider {
        ends_with_account: section.flag("ends_with_account"),
        premium_floor: section.flag("premium_floor"),
        earnings: section.get("earnings").map(|item| earnings(item.section())),
        ..read_rider(section, terms)
    }
}

type ReadBenefit = fn(&Section<'_>, &TermReader) -> Option<Benefit>;

pub(super) fn read_living_benefit(
    section: &Section<'_>,
    terms: &TermReader,
) -> Option<LivingBenefit> {
    let kinds: [(&str, ReadBenefit); 4] = [
        ("accumulation", accumulation),
        ("income", income),
        ("withdrawal", withdrawal),
        ("payout", payout),
    ];
    let rider = read_rider(section, terms);
    let Some(read_benefit) = section.need("kind").and_then(|kind| kind.choice(&kinds)) else {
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

fn wait(section: &Section<'_>, key: &'static str, least: u32) -> Option<Wait> {
    let item = section.need(key)?;
    if item.is_text() {
        item.choice(&[("maturity", Wait::Maturity)])
    } else {
        Some(Wait::Years(item.whole(least..=YEARS)))
    }
}

fn accumulation(section: &Section<'_>, _: &TermReader) -> Option<Benefit> {
    Some(Benefit::Accumulation {
        renews: section.flag("renews"),
        term: wait(section, "term_years", 1)?,
    })
}

fn income(section: &Section<'_>, terms: &TermReader) -> Option<Benefit> {
    let payout_rates = match section.optional("payout_interest", Quantity::YIELD) {
        Some(rate) => PayoutRates::AtInterest(rate),
        None => {
            PayoutRates::Stated(terms.read(section.need("payout_rates"), Quantity::SHARE, By::Age))
        }
    };
    let certain_years = section.optional_whole("certain_years", 0..=YEARS).unwrap_or(0);
    Some(Benefit::Income {
        payout_rates,
        certain_years,
        waiting: wait(section, "waiting_years", 0)?,
    })
}

fn withdrawal(section: &Section<'_>, terms: &TermReader) -> Option<Benefit> {
    let late_floor = |keys: Section<'_>| LateFloor {
        multiple: keys.number("multiple", Quantity::MULTIPLE),
        years: keys.whole("years", 1..=YEARS),
        age: keys.optional_whole("age", 0..=AGE).unwrap_or(0),
    };
    Some(Benefit::Withdrawal(WithdrawalTerms {
        rates: terms.read(section.need("withdrawal_rates"), Quantity::SMALL_SHARE, By::Age),
        every: section.choice("withdrawal_every", FREQUENCIES),
        reduce_base: section.flag("withdrawals_reduce_base"),
        pays_when_empty: section.flag("pays_when_empty"),
        late_floor: section.get("late_floor").map(|item| late_floor(item.section())),
        lifetime: section.need("lifetime")?.flag(),
    }))
}

fn payout(section: &Section<'_>, _: &TermReader) -> Option<Benefit> {
    let [assumed_rate, valuation_rate] =
        ["assumed_rate", "valuation_rate"].map(|key| section.number(key, Quantity::GROWTH));
    Some(Benefit::Payout { assumed_rate, valuation_rate })
}
