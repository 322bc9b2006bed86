//! Says why one span or event does not meet one condition.

use super::finding::named;
use super::near::nearest;
use crate::expect::{Conditions, FieldCondition, Pattern, Relation, Root, SiteCondition, Via};
use crate::store::{MESSAGE, Subject, Typed, Value};
use crate::text::{Escaped, REPORT_WIDTH, quote};
use crate::verdict::matching::Judge;

const MOST_RELATIVES_LISTED: usize = 5;

pub(super) enum Broken<'a> {
    Site(&'a SiteCondition),
    Field(&'a FieldCondition),
    Root(Root),
    Relative(Relation, &'a Conditions),
    Exception(&'a Conditions),
}

/// For a matcher without alternatives.
pub(super) fn broken_conditions<'a>(
    conditions: &'a Conditions,
    judge: &mut Judge,
    subject: Subject<'_>,
) -> Vec<Broken<'a>> {
    let mut broken = Vec::new();
    for site in &conditions.sites {
        if !site.holds(subject.metadata()) {
            broken.push(Broken::Site(site));
        }
    }
    for field in &conditions.fields {
        if !conditions.field_holds(field, subject) {
            broken.push(Broken::Field(field));
        }
    }
    for &root in &conditions.roots {
        if !root.holds(subject) {
            broken.push(Broken::Root(root));
        }
    }
    for (index, (relation, other)) in conditions.relatives.iter().enumerate() {
        if !judge.relative_matches(conditions, index, subject) {
            broken.push(Broken::Relative(*relation, other));
        }
    }
    for (judge, exception) in judge.parts.iter_mut().zip(&conditions.exceptions) {
        if !exception.uses_ids() && judge.verdict_afresh(exception, subject).holds {
            broken.push(Broken::Exception(exception));
        }
    }
    broken
}

/// The first condition that `subject` breaks, of the alternative that comes closest. `None` if it matches.
pub(super) fn why_not(conditions: &Conditions, subject: Subject<'_>) -> Option<String> {
    let is_misnamed =
        |branch: &Conditions| branch.span_name().is_some_and(|name| name != subject.metadata().name());
    let branches =
        conditions.branches().iter().map(|it| (it, broken_conditions(it, &mut Judge::new(it), subject)));
    let (branch, broken) = branches.min_by_key(|(branch, broken)| (is_misnamed(branch), broken.len()))?;
    let reason = broken.first()?.explain(branch, subject);
    Some(if conditions.alternatives.is_empty() {
        reason
    } else {
        format!("for {}, {reason}", branch.nested())
    })
}

impl Broken<'_> {
    pub(super) fn explain(&self, all: &Conditions, subject: Subject<'_>) -> String {
        match *self {
            Self::Site(condition) => of_site(condition, subject),
            Self::Field(condition) => of_field(condition, all, subject),
            Self::Root(Root(via)) => match (subject.parent(), via) {
                (Some(parent), _) => format!("its parent is {}, expected none", named(parent)),
                (None, Via::Explicit) => {
                    "it is a root because no span was current, expected `parent: None`".into()
                }
                (None, _) => "it is a root because of `parent:`, expected no span to be current".into(),
            },
            Self::Relative(relation, other) => of_relative(relation, other, subject),
            Self::Exception(other) => format!("it is excepted as {other}"),
        }
    }
}

fn of_site(condition: &SiteCondition, subject: Subject<'_>) -> String {
    let metadata = subject.metadata();
    let (target, level) = (quote(metadata.target()), metadata.level());
    match condition {
        SiteCondition::Name(name) => format!("name is {}, expected {}", quote(metadata.name()), quote(name)),
        SiteCondition::Target(wanted) => format!("target is {target}, expected {}", quote(wanted)),
        SiteCondition::UnderTarget(prefix) => {
            format!("target is {target}, expected {} or below", quote(prefix))
        }
        SiteCondition::InModule(prefix) => match metadata.module_path() {
            Some(path) => format!("module is {}, expected {} or below", quote(path), quote(prefix)),
            None => format!("it has no module path, expected {} or below", quote(prefix)),
        },
        SiteCondition::Level(wanted) => format!("level is {level}, expected {wanted}"),
        SiteCondition::AtOrAbove(wanted) => format!("level is {level}, expected {wanted} or above"),
        SiteCondition::Declares(name) => undeclared(name, subject),
        SiteCondition::Among(_) => String::new(),
    }
}

fn of_field(condition: &FieldCondition, all: &Conditions, subject: Subject<'_>) -> String {
    match condition {
        FieldCondition::Has(name, pattern) => match subject.value_of(name) {
            Some(value) => {
                let did_match = subject
                    .history()
                    .iter()
                    .any(|it| it.name == name && !it.is_source && pattern.matches(it.value));
                let note = if did_match { " (it matched before `record` overwrote it)" } else { "" };
                format!("{}{note}", wrong_value(name, value, pattern))
            }
            None if subject.callsite().field_names.contains(&name.as_str()) => {
                format!("{name} is declared but has no value, expected {pattern}")
            }
            None => undeclared(name, subject),
        },
        FieldCondition::Lacks(name) => {
            let mut values = Vec::new();
            for value in subject.values_of(name) {
                values.push(value.drawn(REPORT_WIDTH).to_string());
            }
            format!("{name} is {}, expected no value", values.join(" and "))
        }
        FieldCondition::Any(pattern) => format!("no field has {pattern}"),
        FieldCondition::Line(pattern) => {
            format!(
                "its line is {}, expected {pattern}",
                Escaped::quoted(&subject.line()).cut(3 * REPORT_WIDTH)
            )
        }
        FieldCondition::Lasting(range) => match subject.duration() {
            Some(Ok(duration)) => format!("it lasted {duration:?}, expected {range}"),
            Some(Err(ran_back)) => format!("{ran_back} while it was open, expected it to last {range}"),
            None => format!("it had not closed yet, expected to have lasted {range}"),
        },
        FieldCondition::Custom(_) => String::new(),
        FieldCondition::NoOthers => {
            let mut others = Vec::new();
            for (name, _) in subject.values() {
                if !all.names_field(name) {
                    others.push(name.to_owned());
                }
            }
            format!("it also has {}, expected no other fields", others.join(", "))
        }
    }
}

fn wrong_value(name: &str, value: Value<'_>, pattern: &Pattern) -> String {
    let found = match value.as_str() {
        Some(message) if name == MESSAGE => quote(message).to_string(),
        _ => value.drawn(REPORT_WIDTH).to_string(),
    };
    if let Some((found_type, wanted_type)) = pattern.type_clash(value) {
        return format!("{name} is {found}, expected {pattern} ({found_type} never matches {wanted_type})");
    }
    // Both texts are cut, so a late difference would not show.
    if let Some((wanted, found)) = pattern.text().filter(|_| !pattern.is_search()).zip(value.as_str()) {
        let same = wanted.bytes().zip(found.bytes()).take_while(|(a, b)| a == b).count();
        if same >= REPORT_WIDTH {
            return format!(
                "{name} differs at byte {same}: it has {}, expected {}",
                around(found, same),
                around(wanted, same)
            );
        }
    }
    format!("{name} is {found}, expected {pattern}{}", other_pattern(value, pattern))
}

/// Names the pattern that was probably meant.
fn other_pattern(value: Value<'_>, pattern: &Pattern) -> &'static str {
    let is_a_part = pattern.text().zip(value.as_str()).is_some_and(|(wanted, found)| found.contains(wanted));
    let single = value.as_f64().filter(|&it| f64::from(it as f32) == it).map(|it| (it as f32).to_string());
    if is_a_part && pattern.is_exact_text() {
        "; `expect::contains` matches a part"
    } else if single.is_some_and(|single| pattern.matches(Value(Typed::Text(&single)))) {
        "; it was an `f32`, so give the pattern as one"
    } else {
        ""
    }
}

/// `text` from a little before the byte at `offset`.
pub(super) fn around(text: &str, offset: usize) -> String {
    match (0..=offset.saturating_sub(20)).rfind(|&start| text.is_char_boundary(start)).unwrap_or(0) {
        0 => quote(text).to_string(),
        start => format!("…{}", quote(&text[start..])),
    }
}

fn undeclared(name: &str, subject: Subject<'_>) -> String {
    let holder = subject.ancestors().find(|span| span.callsite().field_names.contains(&name));
    let advice = match (nearest(name, &subject.callsite().field_names), holder) {
        (Some(near), _) => format!("; did you mean {}?", quote(near)),
        (_, Some(span)) => format!("; {} has it, so ask with `within`", named(span)),
        _ if subject.as_span().is_some() => {
            " (`record` ignores a field that the span did not declare)".into()
        }
        _ => String::new(),
    };
    format!("it has no field {}{advice}", quote(name))
}

fn of_relative(relation: Relation, wanted: &Conditions, subject: Subject<'_>) -> String {
    let (one, several, none) = match relation {
        Relation::Parent(_) => ("its parent", "its parent is", "it has no parent"),
        Relation::Ancestor => ("its ancestor", "it is within", "it has no parent"),
        Relation::Cause => ("its cause", "it follows from", "it follows from no known span"),
    };
    let relatives = relation.candidates(subject);
    let has_the_name = |it: &&Subject<'_>| {
        wanted
            .branches()
            .iter()
            .any(|branch| branch.span_name().is_none_or(|name| name == it.metadata().name()))
    };
    if let Some(&relative) = relatives.iter().find(has_the_name) {
        let why = match why_not(wanted, relative) {
            Some(reason) => reason,
            None if subject.is_explicit() => "it came from `parent:`, expected the current span".into(),
            None => "it was the current span, expected `parent:`".into(),
        };
        return format!("{one} is {}, but {why}", named(relative));
    }

    let mut names: Vec<_> =
        relatives.iter().take(MOST_RELATIVES_LISTED).map(|it| named(*it).to_string()).collect();
    if relatives.len() > names.len() {
        names.push(format!("{} more", relatives.len() - names.len()));
    }
    let found = if names.is_empty() { none.to_owned() } else { format!("{several} {}", names.join(", ")) };
    format!("{found}, expected {}{}", wanted.nested(), advice(relation, wanted, subject, &relatives))
}

fn advice(
    relation: Relation,
    wanted: &Conditions,
    subject: Subject<'_>,
    relatives: &[Subject<'_>],
) -> String {
    let mut names = Vec::new();
    for relative in relatives.iter().take(MOST_RELATIVES_LISTED) {
        names.push(relative.metadata().name());
    }
    if let Some(near) = wanted.span_name().and_then(|name| nearest(name, &names)) {
        return format!("; did you mean {}?", quote(near));
    }
    match relation {
        Relation::Parent(_)
            if subject.ancestors().any(|it| Some(it.metadata().name()) == wanted.span_name()) =>
        {
            "; that is a higher ancestor, which `within` would accept".into()
        }
        Relation::Cause if subject.links().any(|cause| cause.is_none()) => {
            "; a cause that had closed or was not recorded when it was linked is unknown".into()
        }
        _ => String::new(),
    }
}
