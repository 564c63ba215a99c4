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
    # "Either rider", "These keys apply to both GMDBs and living benefits. A rider has two benefit bases: a level or step-up base, and a roll-up base. Its guaranteed amount is the greater of the two. [Contract features](features.md#how-a-rider-grows) gives the order in which they grow.";
    "base": keys! {
        "column": Text, Required, "The name of the in-force column that holds this rider's level or step-up base";
    }, Else("the column `death_base` or `living_base`"), "Where this rider's benefit base is, for an extract that has a separate column for each rider";
    "rollup_base": keys! {
        "column": Text, Required, "The name of the in-force column that holds this rider's roll-up base";
    }, Else("the column `death_rollup_base` or `living_rollup_base`. A rider that has `base` and no `rollup` ignores that column"), "Where this rider's roll-up base is, if it has one beside its step-up base";
    "fee": Term(Q::FEE, Year), Is(0.0), "The annual rider fee, as a rate on the amount that `fee_on` names";
    "fee_on": Words(&[("guarantee", FeeBasis::Guarantee), ("account", FeeBasis::Account)]), First, "Whether the rider fee is charged on the benefit base (`guarantee`) or on the account value (`account`)";
    "fee_every": FREQUENCY, First, "How often the rider fee is deducted";
    "rollup": Term(Q::GROWTH, Age), Is(0.0), "The annual roll-up rate, compounded on each anniversary. Rates by age are looked up by issue age";
    "rollup_years": Whole(0, YEARS), Else("no limit"), "The last policy year in which the roll-up is credited";
    "rollup_cap": Number(Q::MULTIPLE), Else("none"), "The cap on the roll-up base, as a multiple of premium. 2 is 200% of premium";
    "ratchet": Either(&[Flag, Words(&[("quarterly", Ratchet::Quarterly), ("highest_quarter", Ratchet::HighestQuarter)])]), No, "Whether the benefit base steps up to the account value. `true` steps up on each anniversary, and `quarterly` at the end of each policy quarter. `highest_quarter` steps up on each anniversary to the highest of that year's four quarter-end values";
    "stacked": Flag, No, "Whether a step-up also raises the roll-up base, so that later roll-ups compound on the stepped-up amount. Otherwise the two bases grow separately, and the greater applies";
    "bonus": keys! {
        "rate": Number(Q::GROWTH), Required, "The annual bonus, as a share of the bonus base. The bonus base starts from the in-force column `death_bonus_base` or `living_bonus_base`, or else from the benefit base";
        "years": Whole(1, YEARS), Required, "The length of the bonus period, in policy years";
        "restarts_to_age": Whole(0, AGE), Else("never"), "The last attained age at which a step-up restarts the bonus period";
    }, Else("none"), "A simple-interest bonus, added to the benefit base on each anniversary of the bonus period";
    "growth_stops_at_age": Whole(0, AGE), Else("never"), "The attained age at which roll-ups, step-ups and bonuses stop";
    "withdrawals": Words(&REDUCTIONS), First, "How withdrawals reduce the benefit base: in proportion to the account value (`pro_rata`), dollar for dollar (`dollar`), or dollar for dollar up to `withdrawal_limit` and pro rata beyond it (`dollar_to_limit`). It does not apply to the base of a GMWB or GLWB, which excess withdrawals always reduce pro rata";
    "withdrawal_limit": Number(Q::SHARE), Else("the roll-up rate"), "With `withdrawals = \"dollar_to_limit\"`, the annual limit on dollar-for-dollar withdrawals, as a share of the benefit base";
    "reduces_on_anniversary": Flag, No, "Whether withdrawals reduce the benefit base only on the next anniversary. Otherwise they reduce it at once, as they always do for a GMWB or GLWB";
};

pub(super) const DEATH_BENEFIT: Spec = keys! {
    # "A death benefit", "On death, a [GMDB](features.md#death-benefits) costs the insurer the excess of the guaranteed amount over the account value.";
    ..: RIDER;
    "ends_with_account": Flag, No, "Whether the GMDB terminates when the account value reaches 0";
    "premium_floor": Flag, No, "Whether the GMDB is at least the total premiums paid, with no reduction for withdrawals";
    "earnings": keys! {
        "share": Term(Q::SHARE, Age), Required, "The share of the contract's earnings that is paid on death, by issue age. Earnings are the account value less the premiums, which withdrawals reduce pro rata";
        "cap": Number(Q::MULTIPLE), Else("none"), "The cap on the earnings that count, as a multiple of the premiums after their pro rata reduction for withdrawals";
    }, Else("none"), "An earnings enhancement benefit, paid on death in addition to the GMDB";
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
    # "A living benefit", "A product has at most one living benefit.";
    ..: RIDER;
    "kind": Words(&KINDS), Required, "The kind of living benefit: `accumulation` is a GMAB, `income` is a GMIB, `withdrawal` is a GMWB or GLWB, and `payout` is a variable immediate annuity";
    ("kind" = "accumulation"): keys! {
        "term_years": Either(&[Whole(1, YEARS), AT_MATURITY]), Required, "The GMAB's term in years from issue, or `maturity` for a term that ends when the contract matures. At the end of the term, the account value is topped up to the guaranteed amount";
        "renews": Flag, No, "Whether the GMAB renews at the end of each term, with its benefit base reset to the account value";
    };
    ("kind" = "income"): keys! {
        "waiting_years": Either(&[Whole(0, YEARS), AT_MATURITY]), Required, "The GMIB's waiting period in years from issue, or `maturity` if it can be exercised only when the contract matures";
        "payout_rates": Term(Q::SHARE, Age), Else("required without `payout_interest`"), "The GMIB's guaranteed annual income per dollar of benefit base, by age at annuitization";
        "payout_interest": Number(Q::YIELD), Else("none"), "The interest rate from which the GMIB's guaranteed payout rates are computed on `annuity_table`, in place of `payout_rates`";
        "certain_years": Whole(0, YEARS), Is(0.0), "The certain period of the GMIB's life annuity, in years";
        "last_exercise_age": Whole(1, AGE), Else("until maturity"), "The attained age on the last anniversary on which the GMIB can be exercised. The rider and its fee end on that anniversary";
    };
    ("kind" = "withdrawal"): keys! {
        "lifetime": Flag, Required, "`true` for a GLWB, whose withdrawals continue for life. `false` for a GMWB, whose withdrawals stop once its remaining balance has been paid";
        "withdrawal_rates": Term(Q::SMALL_SHARE, Age), Required, "The guaranteed annual withdrawal as a share of the benefit base, by age at the first withdrawal, as in `{ 55 = 0.04, 65 = 0.05 }`";
        "withdrawal_every": FREQUENCY, First, "How often the guaranteed withdrawals are taken";
        "withdrawals_reduce_base": Flag, No, "Whether withdrawals within the guaranteed annual amount reduce the benefit base dollar for dollar. They do not reduce the guaranteed annual amount";
        "pays_when_empty": Flag, No, "Whether the guaranteed payments start as soon as the account value reaches 0, even before the withdrawal start age";
        "late_floor": keys! {
            "multiple": Number(Q::MULTIPLE), Required, "The minimum benefit base, as a multiple of premium";
            "years": Whole(1, YEARS), Required, "The anniversary on which the minimum benefit base applies, unless `age` is reached later";
            "age": Whole(0, AGE), Is(0.0), "The attained age at which the minimum benefit base applies, unless anniversary `years` comes later";
        }, Else("none"), "A minimum benefit base for contracts that have not yet taken a withdrawal, such as 200% of premium after 10 years";
    };
    ("kind" = "payout"): keys! {
        "assumed_rate": Number(Q::GROWTH), Required, "The assumed investment return (AIR) of the variable immediate annuity";
        "valuation_rate": Number(Q::GROWTH), Required, "The valuation interest rate of the annuity's working reserve, which takes the place of a cash surrender value";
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
    terms.read_bases(section, "death");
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
    terms.read_bases(section, "living");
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
    if matches!(benefit, Benefit::Withdrawal(_)) {
        let idle = [
            ("withdrawals", rider.withdrawals != Reduction::ProRata),
            ("reduces_on_anniversary", rider.reduces_on_anniversary),
        ];
        for item in
            idle.into_iter().filter(|&(_, is_set)| is_set).filter_map(|(key, _)| section.get(key))
        {
            item.warn("unused_key", "does not apply to the base of a GMWB or GLWB, which excess withdrawals reduce pro rata and at once");
        }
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
