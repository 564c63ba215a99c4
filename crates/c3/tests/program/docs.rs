//! The docs keep up with the code.

use std::fs;

use crate::support::{all_text, repository};

#[test]
fn the_page_of_keys_is_that_of_the_declarations() {
    let page = fs::read_to_string(repository("docs/keys.md")).unwrap();
    assert!(
        page.lines().eq(c3_input::key_reference().lines()),
        "its first line says how to write it again"
    );
}

#[test]
fn every_column_is_in_the_manual() {
    let (code, docs) =
        (all_text(&repository("crates/c3-input/src")), all_text(&repository("docs")));
    let calls = ["table.column(\"", ".required(\"", "table.optional(\""];
    let mut names = Vec::from_iter(calls.iter().flat_map(|call| code.split(call).skip(1)));
    names.iter_mut().for_each(|rest| *rest = rest.split('"').next().unwrap());
    assert!(names.len() > 30);
    names.retain(|name| !docs.contains(&format!("`{name}`")));
    assert_eq!(names, [""; 0]);
}

/// A heading as it stands in a link.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || "_- ".contains(c));
    kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_somewhere() {
    let pages = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain(["README.md", "CHANGELOG.md"].map(repository));
    let mut broken = Vec::new();
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, part) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_part = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == part)
            };
            if !(target.exists()
                && (part.is_empty() || fs::read_to_string(target).is_ok_and(has_part)))
            {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
