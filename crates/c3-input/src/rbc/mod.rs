//! The file that `c3 rbc` reads.

mod c3;
mod holdings;

use c3_statutory::rbc::{
    Business, CAPITAL_PARTS, Capital, Charge, Company, Component, Factors, Insurance, Risk, Sample,
    UNCLAIMED_FACTORS, Unclaimed,
};

use crate::keys::{HEADING, Item, Section, Spec, keys};
use crate::quantity::Quantity;
use crate::{BadInput, Input, Read};

/// The keys that [`read_edition`] reads.
pub(crate) const EDITION: Spec = keys! {
    "edition": Words(&Factors::EDITIONS), First, "The edition of the RBC formula. The 2016 edition has no operational risk charge and no longevity charge";
    "factors": Named(&Number(Q::ANY)), Else("the edition's"), "Overrides of any RBC factor, by name, as in `{ bond_2b = 0.02 }`";
};

const CAPITAL: Spec = keys! {
    # "The parts of total adjusted capital", "Give each part at its full amount, even if only half of it counts. Give a deduction as a positive amount.";
    "capital_and_surplus": Number(Q::SIGNED_AMOUNT), Required, "Statutory capital and surplus";
    "asset_valuation_reserve subsidiaries_asset_valuation_reserve non_admitted_affiliates": Number(Q::SIGNED_AMOUNT), Is(0.0), "An amount that is added in full to total adjusted capital";
    "dividend_liability subsidiaries_dividend_liability": Number(Q::SIGNED_AMOUNT), Is(0.0), "A dividend liability, half of which is added to total adjusted capital";
    "hedging_adjustment non_tabular_discount xxx_shortfall": Number(Q::SIGNED_AMOUNT), Is(0.0), "An amount that is deducted from total adjusted capital. Give it as a positive number";
    "surplus_notes capital_notes": Number(Q::AMOUNT), Is(0.0), "The surplus notes or capital notes outstanding. Capital notes are added to total adjusted capital only as far as the two kinds together stay within a third of it. Surplus notes are used only for that limit";
};

const BY_GROUP: Spec = keys! {
    "premium_paying paid_up extended_term": List(&Number(Q::SHARE)), Else("those of Stevenson (2012), which are illustrative"), "Four unclaimed factors for this policy status: industrial, ordinary, credit and group life, in that order";
};

const UNCLAIMED: Spec = keys! {
    # "Unclaimed benefits", "There are three [methods](rbc.md#unclaimed_benefits) of estimating unclaimed death benefits. Each one that you give produces its own estimate.";
    "quick": keys! {
        "years": Number(Q::between(0.0, 100.0)), Required, "The number of years over which benefits have gone unclaimed";
        "death_claims": Number(Q::AMOUNT), Required, "One year's death claims, in dollars";
        "rate": Number(Q::FEE), Is(0.005), "The share of death claims that goes unclaimed";
    }, Else("none"), "The quick method, which estimates unclaimed benefits as `years` x `death_claims` x `rate`";
    "groups": keys! {
        "premium_paying paid_up extended_term": List(&Number(Q::AMOUNT)), Else("none"), "Four amounts of insurance in force with this policy status: industrial, ordinary, credit and group life, in that order";
        "factors": BY_GROUP, Else("those of Stevenson (2012)"), "The share of each group's amount in force that is taken to be unclaimed";
        "death_benefits_paid": Number(Q::POSITIVE), Required, "One year's death benefits paid, in dollars";
        "reserves_released": Number(Q::AMOUNT), Required, "The reserves released by the deaths in `death_benefits_paid`, in dollars";
    }, Else("none"), "The method that applies an unclaimed factor to the amount in force of each group of policies";
    "sampled": keys! {
        "net_amount_at_risk policies": Number(Q::AMOUNT), Required, "The whole company's net amount at risk, or its number of policies";
        "samples": List(&keys! {
            "net_amount_at_risk policies": Number(Q::POSITIVE), Required, "The sample's net amount at risk, or its number of policies";
            "unclaimed": Number(Q::AMOUNT), Required, "The unclaimed benefits found in the sample, less their reserves, in dollars";
            "indeterminate": Number(Q::AMOUNT), Is(0.0), "The number of sampled policies whose status could not be determined. They are left out of the sample's policy count";
            "unclaimed_terminated": Number(Q::AMOUNT), Else("none"), "The unclaimed benefits found among terminated policies, in dollars. They are multiplied by `years` and added to `unclaimed`";
            "years": Number(Q::between(1.0, 100.0)), Else("required with `unclaimed_terminated`"), "The number of years by which `unclaimed_terminated` is multiplied";
        }), Required, "The samples of policies that were checked against a register of deaths";
    }, Else("none"), "The method that scales up the unclaimed benefits found in samples of policies";
};

pub(crate) const KEYS: Spec = keys! {
    # "The RBC file", "This is the file that [`c3 rbc`](rbc.md) reads.";
    ..: HEADING;
    ..: EDITION;
    "total_adjusted_capital": Either(&[Number(Q::SIGNED_AMOUNT), CAPITAL]), Required, "Total adjusted capital (TAC), as one amount or as a table of its parts";
    "after_tax": keys! {
        "c0 c1o c1cs c2 c3a c3b c3c c4a c4b": Number(Q::AMOUNT), Else("computed"), "The after-tax amount of this RBC component, in dollars";
    }, Else("none"), "RBC components that you supply as after-tax amounts, in place of having them computed";
    "line_17": Number(Q::AMOUNT), Else("none"), "The pre-tax amount on line 17 of page LR027. If you supply `after_tax.c3a`, it is needed for the stress test that decides whether Phase I cash flow testing is compulsory";
    "subsidiaries_c4a": Number(Q::AMOUNT), Is(0.0), "The subsidiaries' C-4a, which offsets operational risk";
    "ag48_shortfall": Number(Q::AMOUNT), Is(0.0), "The primary security shortfall under AG 48";
    "c1": holdings::KEYS, Else("none"), "The inputs for C-1, asset risk";
    "c2": keys! {
        "individual_flexible individual_term individual_permanent": Number(Q::AMOUNT), Is(0.0), "The net amount at risk on individual life insurance with pricing flexibility (`individual_flexible`), or on term or permanent insurance without it (`individual_term`, `individual_permanent`)";
        "group_short group_long": Number(Q::AMOUNT), Is(0.0), "The net amount at risk on group life insurance whose rates are fixed for up to 36 months (`group_short`), or for longer (`group_long`)";
        "longevity_reserves": Number(Q::AMOUNT), Is(0.0), "The reserves of life-contingent annuities, on which the longevity charge is based";
    }, Else("none"), "The inputs for C-2, insurance risk";
    "c3": c3::KEYS, Else("none"), "The inputs for C-3, interest rate and market risk";
    "c4": keys! {
        "life_premiums annuity_considerations health_premiums separate_account_liabilities": Number(Q::AMOUNT), Is(0.0), "The premiums, considerations or separate account liabilities on which the C-4a charge is based, in dollars";
    }, Else("none"), "The inputs for C-4, business risk";
    "exposures": List(&keys! {
        "component": Words(&Component::NAMED), Required, "The RBC component to which the charge is added";
        "name": Text, Required, "The charge's name in the report";
        "amount": Number(Q::SIGNED_AMOUNT), Required, "The amount, in dollars, to which `factor` is applied";
        "factor tax_factor": Number(Q::SHARE), Required, "The pre-tax RBC factor (`factor`), or the tax effect as a share of the pre-tax charge (`tax_factor`)";
    }), Else("none"), "Any other RBC charges, each given as an amount and a factor. Use these for C-0, C-3b and C-4b, among others";
    "prior": keys! {
        "last_year three_years_ago": keys! {
            "total_adjusted_capital": Number(Q::SIGNED_AMOUNT), Required, "Total adjusted capital in the earlier year";
            "authorized_control_level": Number(Q::AMOUNT), Required, "Authorized control level RBC in the earlier year";
        }, Else("none"), "The company's TAC and authorized control level one year ago, or three years ago";
    }, Else("none"), "The figures of earlier years, for the trend test";
    "unclaimed_benefits": UNCLAIMED, Else("none"), "Estimates of unclaimed death benefits";
};

/// Reads the file, and the holdings and results that it names.
pub fn read_company(input: impl Into<Input>) -> Result<Read<Company>, BadInput> {
    Read::from_toml(input, &KEYS, read)
}

/// The keys `edition` and `[factors]`.
pub(crate) fn read_edition(top: &Section<'_>) -> Factors {
    let mut factors = Factors::of(top.choice("edition"));
    let stated = top.section("factors");
    for (name, built_in) in factors.names() {
        let quantity = match built_in {
            ..0.0 => Quantity::between(-1.0, 1.0),
            ..0.7 => Quantity::SHARE,
            ..10.0 => Quantity::between(0.01, 100.0),
            _ => Quantity::AMOUNT,
        };
        let quantity = if name == "concentration_class_1" { Quantity::SHARE } else { quantity };
        stated.get(name).inspect(|item| factors.set(name, item.number_as(quantity)));
    }
    factors
}

fn read_capital(item: &Item<'_>) -> Capital {
    if !item.is_table() {
        return Capital::Stated(item.number());
    }
    let section = item.section();
    Capital::Parts {
        parts: CAPITAL_PARTS.map(|(key, ..)| section.number(key)),
        surplus_notes: section.number("surplus_notes"),
        capital_notes: section.number("capital_notes"),
    }
}

fn read_exposure(item: &Item<'_>) -> Option<Charge> {
    let section = item.section();
    let (name, component) = (section.text("name"), section.optional_choice("component"));
    let (exposure, factor) = (section.number("amount"), section.number("factor"));
    let tax_factor = section.number("tax_factor");
    let risk = Risk::Stated(name?.to_owned());
    Some(Charge::new(component?, risk, Some(exposure), exposure * factor, tax_factor))
}

fn read_insurance(keys: &Section<'_>, factors: &Factors) -> Insurance {
    let longevity_reserves = keys.number("longevity_reserves");
    if longevity_reserves > 0.0 && factors.edition == 2016 {
        let message = "The 2016 edition has no factors of its own for `longevity_reserves`.";
        keys.findings().warn("unused_key", message);
    }
    Insurance { at_risk: Insurance::CATEGORIES.map(|key| keys.number(key)), longevity_reserves }
}

fn read_sample(item: &Item<'_>) -> Sample {
    let section = item.section();
    let terminated = section
        .optional("unclaimed_terminated")
        .map_or(0.0, |amount| amount * section.number("years"));
    let policies = section.number("policies") - section.number("indeterminate");
    if policies <= 0.0 {
        section.fault("every policy is indeterminate");
    }
    Sample {
        unclaimed: section.number("unclaimed") + terminated,
        net_amount_at_risk: section.number("net_amount_at_risk"),
        policies,
    }
}

fn read_unclaimed(section: &Section<'_>) -> Vec<Unclaimed> {
    let quick = |keys: Section<'_>| Unclaimed::Quick {
        years: keys.number("years"),
        death_claims: keys.number("death_claims"),
        rate: keys.number("rate"),
    };
    let groups = |keys: Section<'_>| {
        let (mut in_force, mut factors, stated) =
            ([[0.0; 4]; 3], UNCLAIMED_FACTORS, keys.section("factors"));
        for (at, key) in ["premium_paying", "paid_up", "extended_term"].into_iter().enumerate() {
            keys.replace_list(key, &mut in_force[at]);
            stated.replace_list(key, &mut factors[at]);
        }
        let death_benefits_paid = keys.number("death_benefits_paid");
        let reserves_released = keys.number("reserves_released");
        if reserves_released > death_benefits_paid {
            keys.fault("`reserves_released` is more than `death_benefits_paid`");
        }
        Unclaimed::Groups { in_force, factors, reserves_released, death_benefits_paid }
    };
    let samples = |keys: Section<'_>| {
        let samples: Vec<Sample> =
            keys.list("samples").into_iter().map(|item| read_sample(&item)).collect();
        if samples.is_empty() && keys.get("samples").is_some() {
            keys.fault("needs at least one sample");
        }
        Unclaimed::Samples {
            net_amount_at_risk: keys.number("net_amount_at_risk"),
            policies: keys.number("policies"),
            samples,
        }
    };
    let given = |key| section.get(key).map(|item| item.section());
    [given("quick").map(quick), given("groups").map(groups), given("sampled").map(samples)]
        .into_iter()
        .flatten()
        .collect()
}

fn read(top: &Section<'_>) -> Option<Company> {
    let (factors, given) = (read_edition(top), |key| top.get(key).map(|item| item.section()));
    let (after_tax, prior) = (top.section("after_tax"), top.section("prior"));
    let margin = |key| {
        let year = prior.get(key)?.section();
        Some(year.number("total_adjusted_capital") - year.number("authorized_control_level"))
    };
    let stated = Component::NAMED.map(|(key, _)| after_tax.optional(key));
    let line_17 = top.get("line_17").map(|item| {
        let line_17 = item.number();
        match stated[Component::C3a as usize] {
            None => item.fault("goes with a `c3a` that is stated under [after_tax]"),
            // The 1 is for rounding.
            Some(c3a) if factors.least_of_line_17() * line_17 > c3a + 1.0 => {
                item.fault("is too large to be part of the stated `c3a`");
            }
            Some(_) => {}
        }
        line_17
    });
    Some(Company {
        name: top.text("name").map(str::to_owned),
        stated,
        assets: given("c1").map(|keys| holdings::read_assets(&keys)),
        insurance: given("c2").map(|keys| read_insurance(&keys, &factors)),
        interest_and_market: given("c3").map(|keys| c3::read_interest_and_market(&keys, &factors)),
        business: given("c4").map(|keys| Business {
            life_premiums: keys.number("life_premiums"),
            annuity_considerations: keys.number("annuity_considerations"),
            health_premiums: keys.number("health_premiums"),
            separate_account_liabilities: keys.number("separate_account_liabilities"),
        }),
        other_charges: top
            .list("exposures")
            .into_iter()
            .filter_map(|item| read_exposure(&item))
            .collect(),
        subsidiaries_c4a: top.number("subsidiaries_c4a"),
        ag48_shortfall: top.number("ag48_shortfall"),
        line_17,
        prior_margins: ["last_year", "three_years_ago"].map(margin),
        unclaimed: read_unclaimed(&top.section("unclaimed_benefits")),
        factors,
        capital: read_capital(&top.get("total_adjusted_capital")?),
    })
}
