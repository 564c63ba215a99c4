//! How a key is declared. Its reader, its schema, its reference and its step in an attribution follow.

use std::any::Any;
use std::ops::RangeInclusive;

use crate::Step;
use crate::quantity::Quantity;

/// A table of keys, with a line for each:
///
/// ```text
/// # "A title, if it has its own part of the reference", "What it is for";
/// "names that are alike": Spec, Absent, "Help" => Step;
/// ..: ANOTHER_TABLE;
/// ("kind" = "these words"): keys! { ... };
/// ```
///
/// A second spelling follows a name after `|`. A key with no step has that of its table.
macro_rules! keys {
    (# $title:literal, $about:literal; $($keys:tt)*) => {
        $crate::keys::Spec::Titled($title, $about, &keys! { $($keys)* })
    };
    (@names ..) => { Names::Included(None) };
    (@names ($key:literal = $words:literal)) => { Names::Included(Some(($key, $words))) };
    (@names $names:literal) => { Names::Own($names) };
    ($($names:tt: $spec:expr $(, $absent:expr, $help:literal)? $(=> $step:ident)?;)*) => {{
        #[allow(unused_imports)]
        use $crate::{keys::declare::{Absent::*, By::*, Key, Spec::*, Names}, quantity::Quantity as Q};
        Keys(&[$(Key {
            names: keys!(@names $names),
            spec: $spec,
            absent: [$($absent,)? Required][0],
            help: [$($help,)? ""][0],
            step: [$(Some($crate::Step::$step),)? None][0],
        }),*])
    }};
}
pub(crate) use keys;

/// The values that a key takes.
#[derive(Clone, Copy)]
pub(crate) enum Spec {
    Number(Quantity),
    Whole(u32, u32),
    /// A CTE level or a percentile, in percent.
    Level,
    Flag,
    /// Only `false`.
    Off,
    Text,
    Path,
    Date,
    Words(&'static dyn Vocabulary),
    /// One number, or one for each age or year.
    Steps(Quantity, By),
    /// The same, or a table of `column` and `default`.
    Term(Quantity, By),
    /// A list of one may be written without its brackets.
    List(&'static Spec),
    /// A table whose keys are the user's own names.
    Named(&'static Spec),
    Either(&'static [Spec]),
    Keys(&'static [Key]),
    Titled(&'static str, &'static str, &'static Spec),
}

/// What a rate steps with.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum By {
    /// A policy or projection year, so that a list starts at 1.
    Year,
    Age,
    IssueYear,
}

/// What holds where a key is not given.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Absent {
    Required,
    Is(f64),
    Yes,
    No,
    /// The first of its words.
    First,
    Word(&'static str),
    /// Something that the reader works out, described for the user.
    Else(&'static str),
}

/// Another key of the table, and those of its words under which a key applies. With none, any value will do.
pub(crate) type Case = Option<(&'static str, &'static str)>;

pub(crate) enum Names {
    Own(&'static str),
    /// The keys of another table stand here.
    Included(Case),
}

/// One line of [`keys!`].
pub(crate) struct Key {
    pub(crate) names: Names,
    pub(crate) spec: Spec,
    pub(crate) absent: Absent,
    pub(crate) help: &'static str,
    pub(crate) step: Option<Step>,
}

/// Words, each with what it means to the reader.
pub(crate) trait Vocabulary {
    fn meanings(&'static self) -> Vec<(&'static str, &'static dyn Any)>;

    fn words(&'static self) -> Vec<&'static str> {
        self.meanings().into_iter().map(|(word, _)| word).collect()
    }
}

impl<T, const N: usize> Vocabulary for [(&'static str, T); N] {
    fn meanings(&'static self) -> Vec<(&'static str, &'static dyn Any)> {
        self.iter().map(|(word, meaning)| (*word, meaning as &dyn Any)).collect()
    }
}

/// One key of a table.
#[derive(Clone, Copy)]
pub(crate) struct Declared {
    spellings: &'static str,
    pub(crate) key: &'static Key,
    pub(crate) case: Case,
    pub(crate) step: Option<Step>,
}

impl Declared {
    /// The first is the manual's.
    pub(crate) fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.spellings.split('|')
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self.spellings().any(|spelling| spelling == name)
    }
}

impl Spec {
    /// The first of its forms, or of its items' forms, that `pick` takes.
    pub(crate) fn find<T>(&'static self, pick: fn(&'static Self) -> Option<T>) -> Option<T> {
        pick(self).or_else(|| match self {
            Self::List(each) => each.find(pick),
            Self::Either(forms) => forms.iter().find_map(|form| form.find(pick)),
            _ => None,
        })
    }

    // A reader that asks for what its key was not declared to take is a slip that `tests.rs` finds.

    pub(crate) fn quantity(&'static self) -> (Quantity, Option<By>) {
        let found = self.find(|spec| match *spec {
            Self::Number(quantity) => Some((quantity, None)),
            Self::Steps(quantity, by) | Self::Term(quantity, by) => Some((quantity, Some(by))),
            _ => None,
        });
        found.expect("declared as a number")
    }

    pub(crate) fn range(&'static self) -> RangeInclusive<u32> {
        let found = self.find(|spec| match *spec {
            Self::Whole(least, most) => Some(least..=most),
            _ => None,
        });
        found.expect("declared as a whole number")
    }

    pub(crate) fn first_word(&'static self) -> Option<&'static str> {
        self.find(
            |spec| {
                if let Self::Words(known) = spec { known.words().first().copied() } else { None }
            },
        )
    }

    pub(crate) fn choices<T: Copy + 'static>(&'static self) -> Vec<(&'static str, T)> {
        let found = self.find(|spec| match spec {
            Self::Words(words) => {
                let typed = |(word, meaning): (_, &dyn Any)| Some((word, *meaning.downcast_ref()?));
                words.meanings().into_iter().map(typed).collect()
            }
            _ => None,
        });
        found.expect("declared as words with this meaning")
    }

    /// The values of a table whose keys are the user's own.
    pub(crate) fn each(&'static self) -> Option<&'static Self> {
        self.find(|spec| match spec {
            Self::Named(each) => Some(*each),
            Self::Steps(..) | Self::Term(..) => Some(spec),
            _ => None,
        })
    }

    /// The keys of all its forms that are tables.
    pub(crate) fn declared(&'static self) -> Vec<Declared> {
        let of_line = |key: &'static Key| -> Vec<Declared> {
            let own = |spellings| Declared { spellings, key, case: None, step: key.step };
            let within = |case: Case, one: Declared| Declared {
                case: one.case.or(case),
                step: one.step.or(key.step),
                ..one
            };
            match key.names {
                Names::Own(names) => names.split(' ').map(own).collect(),
                Names::Included(case) => {
                    key.spec.declared().into_iter().map(|one| within(case, one)).collect()
                }
            }
        };
        match self {
            Self::Keys(keys) => keys.iter().flat_map(of_line).collect(),
            Self::Titled(.., inner) | Self::List(inner) => inner.declared(),
            Self::Either(forms) => forms.iter().flat_map(Self::declared).collect(),
            _ => Vec::new(),
        }
    }

    /// The declaration of one of its keys, and the values that the key takes.
    pub(crate) fn under(&'static self, name: &str) -> Option<(Option<Declared>, &'static Self)> {
        let declared = self.declared().into_iter().find(|one| one.is(name));
        Some((declared, declared.map(|one| &one.key.spec).or_else(|| self.each())?))
    }
}
