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
use crate::keys::{HEADING, Item, Section, Spec, keys};
use crate::limits::{AGE, YEARS};
use crate::mortality::{MORTALITY, read_mortality};
use crate::people::too_young;
use crate::rbc::{EDITION, read_edition};
use crate::{BadInput, Read};

const POLICY: Spec = keys! {
    # "The policy", "The profit test projects one cohort of identical universal life policies.";
    "years": Whole(1, YEARS), Required, "The length of the projection, in policy years";
    "policies": Number(Q::POSITIVE), Required, "The number of policies issued";
    "issue_age": Whole(0, AGE), Required, "The age at issue";
    "sex": Words(&[("M", Sex::Male), ("F", Sex::Female)]), First, "The insured's sex";
    "mortality": MORTALITY, Required, "The mortality table on which the cost of insurance is charged";
    "issue_year": Whole(1900, 2200), Else("required if mortality improves"), "The calendar year of issue";
    "actual_to_table": Steps(Q::MULTIPLE, Year), Required, "Actual mortality as a multiple of the `mortality` table, by policy year";
    "benefit": Number(Q::AMOUNT), Required, "The death benefit per policy, in dollars";
    "credited_rate": Number(Q::GROWTH), Required, "The annual rate credited to the account value";
    "premium": Steps(Q::AMOUNT, Year), Required, "The annual premium per policy in dollars, by policy year";
    "premium_load lapse": Steps(Q::SHARE, Year), Required, "The premium load as a share of the premium (`premium_load`), or the annual lapse rate (`lapse`), by policy year";
    "surrender_charge": Steps(Q::MULTIPLE, Year), Required, "The surrender charge, as a multiple of the first year's premium";
    "expense_of_premium": Steps(Q::MULTIPLE, Year), Required, "Expenses as a multiple of each year's premium";
    "premium_tax": Number(Q::FEE), Is(0.0), "The premium tax rate";
    "expense_per_policy": Number(Q::AMOUNT), Is(0.0), "The annual expense per policy, in dollars";
    "reserve_account_weight": Number(Q::SHARE), Is(0.5), "The weight of the account value in the reserve. The cash surrender value has the rest, so 0.5 gives the mean of the two";
    "at_risk_less_account": Flag, Yes, "Whether the net amount at risk for the cost of insurance is the death benefit less both the account value and the year's premium. Otherwise only the premium is subtracted";
};

pub(crate) const KEYS: Spec = keys! {
    # "The profit file", "This is the file that [`c3 profit`](profit.md) reads.";
    ..: HEADING;
    "policy": POLICY, Required, "The cohort of universal life policies to project";
    "discount_rate": Number(Q::rate(-0.25, 0.99)), Else("each strategy's net yield"), "The discount rate for the break-even year and the profit margin";
    "capital_multiple": Number(Q::MULTIPLE), Is(1.0), "A multiplier on the bonds' capital factors. With 2, the company holds twice that capital";
    "strategies": Named(&keys! {
        "buy": List(&keys! {
            "rating": Text, Required, "The rating of the bonds that are bought";
            "yield": Number(Q::YIELD), Required, "The gross annual yield of the bonds that are bought, before credit losses";
            "share": Number(Q::SHARE), Is(1.0), "The share of the strategy's purchases that goes into these bonds";
        }), Required, "The bonds that the strategy buys";
        "term_years": Whole(1, YEARS), Is(20.0), "The term of the bonds that the strategy buys, in years";
    }), Required, "The investment strategies to compare, by name";
    "recessions": Named(&keys! {
        "years": List(&Whole(1, YEARS)), Required, "The policy years of the recession";
        "multiple": Number(Q::between(0.0, 100.0)), Is(2.0), "A multiplier on the default and loss rates during the recession";
    }), Else("none"), "Recessions to test";
    "credit": keys! {
        "defaults losses": List(&Number(Q::SHARE)), Else("those of Tayal, Yang and Dunn (2013)"), "The annual default rate (`defaults`), or the annual credit loss rate after recoveries (`losses`), for each of the seven grades";
        "capital": List(&Number(Q::SHARE)), Else("the C-1 factor of each grade's middle notch"), "The capital factor for each of the seven grades";
        "migration": List(&List(&Number(Q::SHARE))), Else("Moody's, 1970 to 2022"), "The annual rating transition matrix: seven rows, each adding up to 1. A row has the seven grades, and may end with the share that defaults, which is used unless `defaults` is given. In a row of nine, the eighth entry is the share whose rating is withdrawn";
        ..: EDITION;
    }, Else("each key's own default"), "The credit risk assumptions. Each list has seven entries, for Aaa, Aa, A, Baa, Ba, B and Caa-C in that order";
};

/// Reads the file.
pub fn read_profit_test(file: &Path) -> Result<Read<ProfitTest>, BadInput> {
    Read::from_toml(file, &KEYS, read)
}

fn read_policy(section: &Section<'_>) -> Policy {
    let (faults, mortality) = (
        section.findings().fault_count(),
        section.get("mortality").map(|item| read_mortality(&item)).unwrap_or_default(),
    );
    let issue_year = if mortality.improvement.is_some() { section.whole("issue_year") } else { 0 };
    let life = Life { sex: section.choice("sex"), issue_age: section.whole("issue_age") };
    if let Some(cause) =
        too_young(&mortality, life, 1).filter(|_| section.findings().fault_count() == faults)
    {
        section.fault(cause);
    }
    let policy = Policy {
        years: section.whole("years"),
        policies: section.number("policies"),
        life,
        issue_year: issue_year as i32,
        premium: section.steps("premium"),
        benefit: section.number("benefit"),
        credited_rate: section.number("credited_rate"),
        premium_load: section.steps("premium_load"),
        mortality,
        charges_on_account: section.flag("at_risk_less_account"),
        surrender_charge: section.steps("surrender_charge"),
        actual_to_table: section.steps("actual_to_table"),
        lapse: section.steps("lapse"),
        expense_of_premium: section.steps("expense_of_premium"),
        premium_tax: section.number("premium_tax"),
        expense_per_policy: section.number("expense_per_policy"),
        reserve_account_weight: section.number("reserve_account_weight"),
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
        let row = item.numbers();
        let total: f64 = row.iter().sum();
        if !(GRADES..=GRADES + 2).contains(&row.len()) {
            item.fault("a row has the seven grades, and may end with the share that defaults, or with the share withdrawn and then the share that defaults");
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
    let factors = read_edition(section);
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
    section.replace_list("defaults", &mut credit.defaults);
    section.replace_list("losses", &mut credit.losses);
    section.replace_list("capital", &mut credit.capital);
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
            grade: keys.get("rating").and_then(|item| read_grade(&item)).unwrap_or(0),
            share: keys.number("share"),
            gross_yield: keys.number("yield"),
        }
    };
    let purchases: Vec<Purchase> = section.list("buy").into_iter().map(purchase).collect();
    let total: f64 = purchases.iter().map(|purchase| purchase.share).sum();
    if (total - 1.0).abs() > 1e-6 && section.get("buy").is_some() {
        section.fault(format!("the shares of `buy` add up to {}, not 1", tidy(total)));
    }
    Strategy { name: name.to_owned(), purchases, term_years: section.whole("term_years") }
}

fn read(top: &Section<'_>) -> Option<ProfitTest> {
    let policy = top.get("policy").map(|item| read_policy(&item.section()));
    let recession = |(name, item): (&str, Item<'_>)| {
        let (keys, last) = (item.section(), policy.as_ref().map_or(YEARS, |policy| policy.years));
        let years = keys.list("years").into_iter().map(|year| year.whole_in(1..=last)).collect();
        Recession { name: name.to_owned(), years, multiple: keys.number("multiple") }
    };
    let strategies: Vec<Strategy> =
        top.section("strategies").entries().into_iter().map(read_strategy).collect();
    if strategies.is_empty() && top.has("strategies") {
        top.fault("needs at least one of [strategies]");
    }
    Some(ProfitTest {
        name: top.text("name").map(str::to_owned),
        credit: read_credit(&top.section("credit")),
        capital_multiple: top.number("capital_multiple"),
        discount_rate: top.optional("discount_rate"),
        recessions: top.section("recessions").entries().into_iter().map(recession).collect(),
        strategies,
        policy: policy?,
    })
}
