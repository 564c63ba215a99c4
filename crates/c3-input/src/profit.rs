//! The file that `c3 profit` reads.

use std::path::Path;

use c3_projection::credit::Rating;
use c3_projection::mortality::Sex;
use c3_projection::va::Life;
use c3_statutory::profit::{
    Credit, GRADE_NAMES, GRADES, Policy, ProfitTest, Purchase, Recession, Strategy,
};
use c3_statutory::rbc::Status;

use crate::findings::{quoted, tidy};
use crate::keys::{Item, Section};
use crate::limits::{AGE, YEARS};
use crate::mortality::read_mortality;
use crate::people::too_young;
use crate::quantity::Quantity;
use crate::rbc::read_edition;
use crate::va::{By, read_steps};
use crate::{BadInput, Read};

/// Reads the file.
pub fn read_profit_test(file: &Path) -> Result<Read<ProfitTest>, BadInput> {
    Read::from_toml(file, read)
}

fn read_policy(section: &Section<'_>) -> Policy {
    let steps = |key, quantity| {
        section.need(key).map(|item| read_steps(&item, quantity, By::Year)).unwrap_or_default()
    };
    let (faults, mortality) = (
        section.findings().fault_count(),
        section.need("mortality").map(|item| read_mortality(&item)).unwrap_or_default(),
    );
    let issue_year =
        if mortality.improvement.is_some() { section.whole("issue_year", 1900..=2200) } else { 0 };
    let life = Life {
        sex: section.choice("sex", &[("M", Sex::Male), ("F", Sex::Female)]),
        issue_age: section.whole("issue_age", 0..=AGE),
    };
    if let Some(cause) =
        too_young(&mortality, life, 1).filter(|_| section.findings().fault_count() == faults)
    {
        section.fault(cause);
    }
    let policy = Policy {
        years: section.whole("years", 1..=YEARS),
        policies: section.number("policies", Quantity::between(1e-9, 1e15)),
        life,
        issue_year: issue_year as i32,
        premium: steps("premium", Quantity::AMOUNT),
        benefit: section.number("benefit", Quantity::AMOUNT),
        credited_rate: section.number("credited_rate", Quantity::GROWTH),
        premium_load: steps("premium_load", Quantity::SHARE),
        mortality,
        charges_on_account: section.get("at_risk_less_account").is_none_or(|item| item.flag()),
        surrender_charge: steps("surrender_charge", Quantity::MULTIPLE),
        actual_to_table: steps("actual_to_table", Quantity::MULTIPLE),
        lapse: steps("lapse", Quantity::SHARE),
        expense_of_premium: steps("expense_of_premium", Quantity::MULTIPLE),
        premium_tax: section.number_or("premium_tax", Quantity::FEE, 0.0),
        expense_per_policy: section.number_or("expense_per_policy", Quantity::AMOUNT, 0.0),
        reserve_account_weight: section.number_or("reserve_account_weight", Quantity::SHARE, 0.5),
    };
    if policy.premium.at(1) == 0.0 && section.findings().fault_count() == faults {
        section.fault("needs a premium in the first year");
    }
    policy
}

fn read_migration(item: &Item<'_>, credit: &mut Credit) {
    let rows = item.list();
    if rows.len() != GRADES {
        return item.fault(format!("needs a row for each of {}", GRADE_NAMES.join(", ")));
    }
    for (grade, item) in rows.iter().enumerate() {
        let row = item.numbers(Quantity::SHARE);
        let total: f64 = row.iter().sum();
        if !(GRADES..=GRADES + 2).contains(&row.len()) {
            item.fault("a row has the seven grades; then perhaps the share withdrawn; then perhaps the share that defaults");
        } else if (total - 1.0).abs() > 0.001 || row[..GRADES].iter().all(|&share| share == 0.0) {
            item.fault(format!(
                "the row of {} adds up to {total:.4}; it must add up to 1, and leave some bonds",
                GRADE_NAMES[grade]
            ));
        } else {
            credit.migration[grade] = Credit::among_survivors(&row);
            if let Some(defaults) = row[GRADES..].last() {
                credit.defaults[grade] = defaults / (defaults + row[..GRADES].iter().sum::<f64>());
            }
        }
    }
}

fn read_credit(section: &Section<'_>) -> Credit {
    let factors = read_edition(section, 2024);
    let mut credit = Credit::new(&factors);
    if section.get("capital").is_none()
        && factors.used().values().any(|factor| factor.status == Status::Unconfirmed)
    {
        section.findings().warn(
            "unconfirmed",
            "This edition's bond factors are unconfirmed, and can be set in `credit.capital`.",
        );
    }
    for key in ["factors", "edition"].into_iter().filter(|_| section.get("capital").is_some()) {
        section
            .get(key)
            .inspect(|item| item.warn("unused_key", "not used, since `capital` is given"));
    }
    section.get("migration").inspect(|item| read_migration(item, &mut credit));
    section.replace_list("defaults", Quantity::SHARE, &mut credit.defaults);
    section.replace_list("losses", Quantity::SHARE, &mut credit.losses);
    section.replace_list("capital", Quantity::SHARE, &mut credit.capital);
    if let Some(grade) = (0..GRADES).find(|&grade| credit.losses[grade] > credit.defaults[grade]) {
        section.fault(format!(
            "more of {} is lost than defaults; set `losses`, or `defaults`, which otherwise come from `migration` if it has them",
            GRADE_NAMES[grade]
        ));
    }
    credit
}

fn read_grade(item: &Item<'_>) -> Option<usize> {
    let name = item.text()?;
    let grade = GRADE_NAMES.iter().position(|known| {
        known.eq_ignore_ascii_case(name) || name.eq_ignore_ascii_case("Caa") && *known == "Caa-C"
    });
    let grade = grade.or_else(|| Credit::grade(Rating::named(name)?));
    if grade.is_none() {
        item.fault(format!(
            "{} is not a rating; write one of {}, or a notch of one",
            quoted(name),
            GRADE_NAMES.join(", ")
        ));
    }
    grade
}

fn read_strategy((name, item): (&str, Item<'_>)) -> Strategy {
    let section = item.section();
    let purchase = |item: Item<'_>| {
        let keys = item.section();
        Purchase {
            grade: keys.need("rating").and_then(|item| read_grade(&item)).unwrap_or(0),
            share: keys.number_or("share", Quantity::SHARE, 1.0),
            gross_yield: keys.number("yield", Quantity::YIELD),
        }
    };
    let purchases: Vec<Purchase> =
        section.need("buy").iter().flat_map(Item::list).map(purchase).collect();
    let total: f64 = purchases.iter().map(|purchase| purchase.share).sum();
    if (total - 1.0).abs() > 1e-6 && section.get("buy").is_some() {
        section.fault(format!("the shares of `buy` add up to {}, not 1", tidy(total)));
    }
    Strategy {
        name: name.to_owned(),
        purchases,
        term_years: section.optional_whole("term_years", 1..=YEARS).unwrap_or(20),
    }
}

fn read(top: &Section<'_>) -> Option<ProfitTest> {
    top.need("format");
    let policy = top.need("policy").map(|item| read_policy(&item.section()));
    let recession = |(name, item): (&str, Item<'_>)| {
        let (keys, last) = (item.section(), policy.as_ref().map_or(YEARS, |policy| policy.years));
        let years = keys
            .need("years")
            .iter()
            .flat_map(Item::list)
            .map(|year| year.whole(1..=last))
            .collect();
        Recession {
            name: name.to_owned(),
            years,
            multiple: keys.number_or("multiple", Quantity::between(0.0, 100.0), 2.0),
        }
    };
    let strategies: Vec<Strategy> =
        top.section("strategies").entries().into_iter().map(read_strategy).collect();
    if strategies.is_empty() {
        top.fault("needs at least one of [strategies]");
    }
    Some(ProfitTest {
        name: top.get("name").and_then(|item| item.text()).map(str::to_owned),
        credit: read_credit(&top.section("credit")),
        capital_multiple: top.number_or("capital_multiple", Quantity::MULTIPLE, 1.0),
        discount_rate: top.optional("discount_rate", Quantity::rate(-0.25, 0.99)),
        recessions: top.section("recessions").entries().into_iter().map(recession).collect(),
        strategies,
        policy: policy?,
    })
}
