//! A JSON Schema for editors, from the declarations. `c3 check` also knows how keys bear on each other.

use serde_json::{Map, Value, json};

use super::FileKind;
use super::declare::{Absent, By, Declared, Spec};
use crate::quantity::Quantity;

/// The schema of one kind of file.
pub fn schema(file: FileKind) -> Value {
    let mut definitions = Map::new();
    let mut schema = table(file.keys(), &mut definitions);
    schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    schema["title"] = json!(format!("c3 {file:?} file").to_lowercase());
    schema["definitions"] = definitions.into();
    schema
}

/// A title as it stands in an address.
pub(super) fn anchor(title: &str) -> String {
    let kept = title.chars().filter(|&c| c.is_alphanumeric() || "_- ".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn number(quantity: Quantity) -> Value {
    json!({ "type": "number", "minimum": quantity.least, "maximum": quantity.most })
}

/// Editors complete from the list. The pattern lets a word be in any case, as the reader does.
fn words(words: &[&str]) -> Value {
    let letter = |c: char| match c.is_alphabetic() {
        true => format!("[{}{}]", c.to_ascii_uppercase(), c.to_ascii_lowercase()),
        false => c.to_string().replace('.', r"\."),
    };
    let cases: Vec<String> = words.iter().map(|word| word.chars().map(letter).collect()).collect();
    let numbers = words.iter().filter_map(|word| word.parse::<serde_json::Number>().ok());
    let listed =
        Vec::from_iter(words.iter().map(|&word| json!(word)).chain(numbers.map(Value::from)));
    let pattern = format!("^({})$", cases.join("|"));
    json!({ "anyOf": [{ "enum": listed }, { "type": "string", "pattern": pattern }] })
}

fn steps(quantity: Quantity, by: By, definitions: &mut Map<String, Value>) -> Vec<Value> {
    let rate = number(quantity);
    let table = json!({
        "type": "object", "propertyNames": { "pattern": "^[0-9]+$" }, "additionalProperties": rate
    });
    let list = (by == By::Year).then(|| json!({ "type": "array", "items": rate }));
    [rate, table, values(&crate::rates::COLUMN, definitions)].into_iter().chain(list).collect()
}

fn values(spec: &'static Spec, definitions: &mut Map<String, Value>) -> Value {
    match *spec {
        Spec::Number(quantity) => number(quantity),
        Spec::Whole(least, most) => json!({ "type": "integer", "minimum": least, "maximum": most }),
        Spec::Level => json!({ "type": "number", "minimum": 0, "exclusiveMaximum": 100 }),
        Spec::Flag => json!({ "type": "boolean" }),
        Spec::Off => json!({ "const": false }),
        Spec::Text | Spec::Path | Spec::Date => json!({ "type": "string" }),
        Spec::Words(known) => words(&known.words()),
        Spec::Steps(quantity, by) => json!({ "anyOf": steps(quantity, by, definitions) }),
        Spec::Term(quantity, by) => {
            let own = json!({
                "type": "object", "required": ["column"], "additionalProperties": false,
                "properties": { "column": { "type": "string" }, "default": { "anyOf": steps(quantity, by, definitions) } },
            });
            json!({ "anyOf": ([steps(quantity, by, definitions), vec![own]].concat()) })
        }
        Spec::List(each) => {
            let each = values(each, definitions);
            json!({ "anyOf": [{ "type": "array", "items": each }, each] })
        }
        Spec::Named(each) => {
            json!({ "type": "object", "additionalProperties": values(each, definitions) })
        }
        Spec::Either(forms) => {
            json!({ "anyOf": Vec::from_iter(forms.iter().map(|form| values(form, definitions))) })
        }
        Spec::Keys(_) => table(spec, definitions),
        Spec::Titled(title, ..) => {
            if !definitions.contains_key(&anchor(title)) {
                let defined = table(spec, definitions);
                definitions.insert(anchor(title), defined);
            }
            // Draft 7 ignores whatever stands beside a reference.
            json!({ "allOf": [{ "$ref": format!("#/definitions/{}", anchor(title)) }] })
        }
    }
}

fn property(declared: &Declared, definitions: &mut Map<String, Value>) -> Value {
    let (key, mut schema) = (declared.key, values(&declared.key.spec, definitions));
    schema["description"] = match key.absent {
        Absent::Else(otherwise) => json!(format!("{}. Default: {otherwise}.", key.help)),
        _ => json!(format!("{}.", key.help)),
    };
    schema["default"] = match (key.absent, key.spec) {
        (Absent::Is(default), Spec::Whole(..)) => json!(default as u32),
        (Absent::Is(default), _) => json!(default),
        (Absent::Yes | Absent::No, _) => json!(key.absent == Absent::Yes),
        (Absent::First, _) => json!(key.spec.first_word()),
        (Absent::Word(word), _) => json!(word),
        (Absent::Required | Absent::Else(_), _) => return schema,
    };
    schema
}

fn table(spec: &'static Spec, definitions: &mut Map<String, Value>) -> Value {
    let (mut properties, mut required, mut cases) = (Map::new(), Vec::new(), Vec::new());
    for declared in spec.declared() {
        let own = property(&declared, definitions);
        for name in declared.spellings() {
            // A name may take other values under another `kind` or `model`.
            let schema = match properties.get(name) {
                Some(other) if *other != own => {
                    let [known, more] =
                        [other, &own].map(|one| one["description"].as_str().unwrap_or_default());
                    let case = declared.case.map_or("Otherwise".into(), |(key, known)| {
                        format!("With {key} {}", known.replace(' ', " or "))
                    });
                    let description = if known.contains(more) {
                        known.into()
                    } else {
                        format!("{known}\n\n{case}: {more}")
                    };
                    json!({ "anyOf": [other, own], "description": description })
                }
                _ => own.clone(),
            };
            properties.insert(name.to_owned(), schema);
        }
        let name = declared.spellings().next();
        match declared.case {
            _ if declared.key.absent != Absent::Required => {}
            None => required.push(name),
            Some((key, known)) => cases.push(json!({
                "if": { "required": [key], "properties": { key: words(&Vec::from_iter(known.split(' '))) } },
                "then": { "required": [name] },
            })),
        }
    }
    let mut table = json!({
        "type": "object", "properties": properties, "required": required, "additionalProperties": false
    });
    if !cases.is_empty() {
        table["allOf"] = cases.into();
    }
    table
}
