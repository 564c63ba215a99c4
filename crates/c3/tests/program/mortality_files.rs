//! Mortality and improvement from files.

use crate::support::*;

/// Death claims over two years for a man of this age whose guarantee is 1,000 in the money.
fn claims(desk: &Desk, age: u32, mortality: &str) -> f64 {
    let original = desk.read("valuation.toml");
    desk.edit("valuation.toml", "table = \"annuity-2000\", multiple = 0", mortality);
    let header = "contract_id,product,sex,issue_date,issue_age,fund_equity,death_base";
    desk.write("inforce.csv", format!("{header}\nA,plain,M,2025-12-01,{age},1000,2000\n")).run();
    desk.write("valuation.toml", original);
    desk.sheet("results/by_scenario.csv").numbers("pv_death_claims")[0]
}

fn two_years(first: f64, second: f64) -> f64 {
    1000.0 * (1.0 - (1.0 - first) * (1.0 - second))
}

#[test]
fn a_table_and_a_scale_by_age() {
    let desk = plain_case();
    desk.write("q.csv", "age,male,female\n60,0.1,0.5\n61,0.2,0.5\n");
    desk.write("scale.csv", "age,male,female\n60,0.5,0\n");
    assert_close(claims(&desk, 60, "table = 'q.csv'"), two_years(0.1, 0.2), 1e-9);
    let improved =
        claims(&desk, 60, "table = 'q.csv', improvement = 'scale.csv', base_year = 2024");
    assert_close(improved, two_years(0.1 * 0.25, 0.2), 1e-9);

    desk.edit("q.csv", "61,", "62,").edit("valuation.toml", "annuity-2000", "q.csv");
    desk.refuses("check valuation.toml", &["q.csv, line 3, column age: age 62 follows age 60"]);
}

#[test]
fn a_select_table_in_xtbml() {
    let axis = |id| format!("<AxisDef id=\"{id}\"/>");
    let table = |axes: String, values| {
        format!("<Table><MetaData>{axes}</MetaData><Values>{values}</Values></Table>")
    };
    let select = table(
        axis("Age") + &axis("Duration"),
        r#"<Axis t="60"><Axis><Y t="1">.01</Y><Y t="2"></Y></Axis></Axis>"#,
    );
    let ultimate = table(axis("Age"), r#"<Axis><Y t="60">0.1</Y><Y t=" 61 ">2E-01</Y></Axis>"#);
    let desk = plain_case();
    desk.write("t.xml", format!("\u{feff}<XTbML>{select}{ultimate}</XTbML>"));
    assert_close(
        claims(&desk, 60, "table = { male = 't.xml', female = 't.xml' }"),
        two_years(0.01, 0.2),
        1e-9,
    );
}

fn soa_file(id: &str) -> String {
    format!("'{}'", reference_data(&format!("soa-tables/{id}")).display())
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn the_soas_files_give_the_built_in_rates() {
    let desk = plain_case();
    let from_files = format!(
        "table = {}, improvement = {}, base_year = 2012",
        soa_file("t2581.xml"),
        soa_file("t2583.xml")
    );
    assert_eq!(
        claims(&desk, 70, &from_files),
        claims(&desk, 70, "table = '2012-iam-basic', improvement = 'g2'")
    );
}

#[test]
#[ignore = "needs C3_REFERENCE_DATA"]
fn a_tables_csv_export_gives_its_xml_rates() {
    let desk = plain_case();
    for id in ["t17", "t428", "t1152", "t3302"] {
        let of = |format| {
            claims(
                &desk,
                50,
                &format!("table = {}", soa_file(&format!("soa_csv_samples/{id}.{format}"))),
            )
        };
        assert_eq!(of("csv"), of("xml"));
    }
}
