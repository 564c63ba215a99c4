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
    # "The policy", "The cohort is of identical universal life policies.";
    "years": Whole(1, YEARS), Required, "The length of the projection";
    "policies": Number(Q::POSITIVE), Required, "The number issued";
    "issue_age": Whole(0, AGE), Required, "The age at issue";
    "sex": Words(&[("M", Sex::Male), ("F", Sex::Female)]), First, "The insured's sex";
    "mortality": MORTALITY, Required, "The table of the cost of insurance";
    "issue_year": Whole(1900, 2200), Else("required if mortality improves"), "The calendar year of issue";
    "actual_to_table": Steps(Q::MULTIPLE, Year), Required, "Deaths as a share of the table's";
    "benefit": Number(Q::AMOUNT), Required, "The death benefit";
    "credited_rate": Number(Q::GROWTH), Required, "The rate credited to the account";
    "premium": Steps(Q::AMOUNT, Year), Required, "The premium";
    "premium_load lapse": Steps(Q::SHARE, Year), Required, "The share of the premium that is not credited, and the lapse rate";
    "surrender_charge": Steps(Q::MULTIPLE, Year), Required, "The surrender charge, as a multiple of the first premium";
    "expense_of_premium": Steps(Q::MULTIPLE, Year), Required, "Expenses as a multiple of the premium";
    "premium_tax": Number(Q::FEE), Is(0.0), "The tax on premiums";
    "expense_per_policy": Number(Q::AMOUNT), Is(0.0), "The yearly expense for each policy";
    "reserve_account_weight": Number(Q::SHARE), Is(0.5), "The account's weight in the reserve";
    "at_risk_less_account": Flag, Yes, "Whether the account comes off the amount at risk. If not, only the premium does";
};

pub(crate) const KEYS: Spec = keys! {
    # "The profit file", "This is the file that [`c3 profit`](profit.md) reads.";
    ..: HEADING;
    "policy": POLICY, Required, "The policies";
    "discount_rate": Number(Q::rate(-0.25, 0.99)), Else("each strategy's net yield"), "The rate for the break-even year and the margin";
    "capital_multiple": Number(Q::MULTIPLE), Is(1.0), "A multiple of the capital factors";
    "strategies": Named(&keys! {
        "buy": List(&keys! {
            "rating": Text, Required, "The bonds' rating";
            "yield": Number(Q::YIELD), Required, "Their gross yield";
            "share": Number(Q::SHARE), Is(1.0), "Their share of the money";
        }), Required, "What the strategy buys";
        "term_years": Whole(1, YEARS), Is(20.0), "The bonds' term";
    }), Required, "The strategies to compare";
    "recessions": Named(&keys! {
        "years": List(&Whole(1, YEARS)), Required, "The policy years of the recession";
        "multiple": Number(Q::between(0.0, 100.0)), Is(2.0), "A multiple of the usual defaults and losses";
    }), Else("none"), "Recessions to test";
    "credit": keys! {
        "defaults losses": List(&Number(Q::SHARE)), Else("the paper's"), "The yearly shares that default, and that are lost";
        "capital": List(&Number(Q::SHARE)), Else("the C-1 factor of each grade's middle notch"), "The capital factors";
        "migration": List(&List(&Number(Q::SHARE))), Else("Moody's, 1970 to 2022"), "Seven rows that add up to 1. An eighth share is that which defaults, and stands in for `defaults` unless that is given. With nine, the eighth is that withdrawn";
        ..: EDITION;
    }, Else("the defaults below"), "Credit risk. Its lists run over Aaa, Aa, A, Baa, Ba, B and Caa-C";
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
