//! The file that `c3 rbc` reads.

mod c3;
mod holdings;

use std::path::Path;

use c3_statutory::rbc::{
    Business, CAPITAL_PARTS, Capital, Charge, Company, Component, Factors, Insurance, Sample,
    UNCLAIMED_FACTORS, Unclaimed,
};

use crate::keys::{Item, Section};
use crate::quantity::Quantity;
use crate::{BadInput, Read};

/// Reads the file, and the holdings and results that it names.
pub fn read_company(file: &Path) -> Result<Read<Company>, BadInput> {
    Read::from_toml(file, read)
}

fn amount(section: &Section<'_>, key: &'static str) -> f64 {
    section.number_or(key, Quantity::AMOUNT, 0.0)
}

/// The keys `edition` and `[factors]`.
pub(crate) fn read_edition(top: &Section<'_>, usual: i32) -> Factors {
    let mut factors = Factors::of(
        top.get("edition").and_then(|item| item.choice(&Factors::EDITIONS)).unwrap_or(usual),
    );
    let stated = top.section("factors");
    for (name, built_in) in factors.names() {
        let quantity = match built_in {
            ..0.0 => Quantity::between(-1.0, 1.0),
            ..0.7 => Quantity::SHARE,
            ..10.0 => Quantity::between(0.01, 100.0),
            _ => Quantity::AMOUNT,
        };
        let quantity = if name == "concentration_class_1" { Quantity::SHARE } else { quantity };
        stated.optional(name, quantity).into_iter().for_each(|value| factors.set(name, value));
    }
    factors
}

fn read_capital(item: &Item<'_>) -> Capital {
    if !item.is_table() {
        return Capital::Stated(item.number(Quantity::SIGNED_AMOUNT));
    }
    let section = item.section();
    section.need("capital_and_surplus");
    Capital::Parts {
        parts: CAPITAL_PARTS.map(|(key, ..)| section.number_or(key, Quantity::SIGNED_AMOUNT, 0.0)),
        surplus_notes: amount(&section, "surplus_notes"),
        capital_notes: amount(&section, "capital_notes"),
    }
}

fn read_exposure(item: &Item<'_>) -> Option<Charge> {
    let section = item.section();
    let (name, component) = (
        section.need("name").and_then(|item| item.text()),
        section.need("component").and_then(|item| item.choice(&Component::NAMED)),
    );
    let (exposure, factor) = (
        section.number("amount", Quantity::SIGNED_AMOUNT),
        section.number("factor", Quantity::SHARE),
    );
    let tax_factor = section.number("tax_factor", Quantity::SHARE);
    Some(Charge::new(component?, name?.to_owned(), Some(exposure), exposure * factor, tax_factor))
}

fn read_insurance(keys: &Section<'_>, factors: &Factors) -> Insurance {
    let longevity_reserves = amount(keys, "longevity_reserves");
    if longevity_reserves > 0.0 && factors.edition == 2016 {
        let message = "The 2016 edition has no factors of its own for `longevity_reserves`.";
        keys.findings().warn("unused_key", message);
    }
    Insurance { at_risk: Insurance::CATEGORIES.map(|key| amount(keys, key)), longevity_reserves }
}

fn read_sample(item: &Item<'_>) -> Sample {
    let section = item.section();
    let terminated = section
        .optional("unclaimed_terminated", Quantity::AMOUNT)
        .map_or(0.0, |amount| amount * section.number("years", Quantity::between(1.0, 100.0)));
    let policies =
        section.number("policies", Quantity::POSITIVE) - amount(&section, "indeterminate");
    if policies <= 0.0 {
        section.fault("every policy is indeterminate");
    }
    Sample {
        unclaimed: section.number("unclaimed", Quantity::AMOUNT) + terminated,
        net_amount_at_risk: section.number("net_amount_at_risk", Quantity::POSITIVE),
        policies,
    }
}

fn read_unclaimed(section: &Section<'_>) -> Vec<Unclaimed> {
    let quick = |keys: Section<'_>| Unclaimed::Quick {
        years: keys.number("years", Quantity::between(0.0, 100.0)),
        death_claims: keys.number("death_claims", Quantity::AMOUNT),
        rate: keys.number_or("rate", Quantity::FEE, 0.005),
    };
    let groups = |keys: Section<'_>| {
        let (mut in_force, mut factors, stated) =
            ([[0.0; 4]; 3], UNCLAIMED_FACTORS, keys.section("factors"));
        for (at, key) in ["premium_paying", "paid_up", "extended_term"].into_iter().enumerate() {
            keys.replace_list(key, Quantity::AMOUNT, &mut in_force[at]);
            stated.replace_list(key, Quantity::SHARE, &mut factors[at]);
        }
        let death_benefits_paid = keys.number("death_benefits_paid", Quantity::POSITIVE);
        let reserves_released = keys.number("reserves_released", Quantity::AMOUNT);
        if reserves_released > death_benefits_paid {
            keys.fault("`reserves_released` is more than `death_benefits_paid`");
        }
        Unclaimed::Groups { in_force, factors, reserves_released, death_benefits_paid }
    };
    let samples = |keys: Section<'_>| {
        let samples: Vec<Sample> = keys
            .need("samples")
            .iter()
            .flat_map(Item::list)
            .map(|item| read_sample(&item))
            .collect();
        if samples.is_empty() && keys.get("samples").is_some() {
            keys.fault("needs at least one sample");
        }
        Unclaimed::Samples {
            net_amount_at_risk: keys.number("net_amount_at_risk", Quantity::AMOUNT),
            policies: keys.number("policies", Quantity::AMOUNT),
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
    top.need("format");
    let (factors, given) =
        (read_edition(top, Factors::EDITIONS[0].1), |key| top.get(key).map(|item| item.section()));
    let (after_tax, prior) = (top.section("after_tax"), top.section("prior"));
    let margin = |key| {
        let year = prior.get(key)?.section();
        Some(
            year.number("total_adjusted_capital", Quantity::SIGNED_AMOUNT)
                - year.number("authorized_control_level", Quantity::AMOUNT),
        )
    };
    let stated = Component::NAMED.map(|(key, _)| after_tax.optional(key, Quantity::AMOUNT));
    let line_17 = top.get("line_17").map(|item| {
        let line_17 = item.number(Quantity::AMOUNT);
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
        name: top.get("name").and_then(|item| item.text()).map(str::to_owned),
        stated,
        assets: given("c1").map(|keys| holdings::read_assets(&keys)),
        insurance: given("c2").map(|keys| read_insurance(&keys, &factors)),
        interest_and_market: given("c3").map(|keys| c3::read_interest_and_market(&keys, &factors)),
        business: given("c4").map(|keys| Business {
            life_premiums: amount(&keys, "life_premiums"),
            annuity_considerations: amount(&keys, "annuity_considerations"),
            health_premiums: amount(&keys, "health_premiums"),
            separate_account_liabilities: amount(&keys, "separate_account_liabilities"),
        }),
        other_charges: top
            .get("exposures")
            .iter()
            .flat_map(Item::list)
            .filter_map(|item| read_exposure(&item))
            .collect(),
        subsidiaries_c4a: amount(top, "subsidiaries_c4a"),
        ag48_shortfall: amount(top, "ag48_shortfall"),
        line_17,
        prior_margins: ["last_year", "three_years_ago"].map(margin),
        unclaimed: read_unclaimed(&top.section("unclaimed_benefits")),
        factors,
        capital: read_capital(&top.need("total_adjusted_capital")?),
    })
}
