//! Finds an assertion that something did not happen, in a scope that may have been blind to it.
//!
//! Such a test is green whatever the unseen code does. The fix is to let the scope see that code.

use std::panic::Location;

use tracing::Level;

use super::warning::Warning;
use crate::expect::{Claim, Conditions, FieldCondition, Noun, SiteCondition};
use crate::settings::Lint;
use crate::store::{LEVELS, MESSAGE, UnseenCallsite, UnseenThread};
use crate::verdict::report::{DISPLACED_REMEDY, describe_sighting, fits_sighting, remedy_for};
use crate::verdict::{Evidence, Occasion};

pub(super) fn find(claim: Claim<'_>, declared_at: &Location<'_>, evidence: &Evidence<'_>) -> Option<Warning> {
    let facts = evidence.facts?;
    let warning = |headline: &str| {
        Warning::of_assertion(
            Lint::UnseenWork,
            declared_at,
            format_args!("this assertion holds, but {headline}"),
        )
    };

    // A later fixture's guard is gone by the time the scope drops, and has left only this.
    let was_displaced_throughout = evidence.occasion == Occasion::Dropped
        && evidence.whole.is_empty()
        && evidence.unseen_callsites().iter().any(|it| {
            it.place == UnseenThread::OwnThread && could_break(claim, it, evidence.unseen_callsites())
        });
    if evidence.was_displaced() || was_displaced_throughout {
        let warning = warning("another subscriber had taken the place of the scope");
        let note = "a newer `set_default`, as of a later fixture, gets every record while its guard lives";
        return Some(warning.note(note).help(DISPLACED_REMEDY));
    }

    let mut unseen_callsites =
        if facts.runs_alone { evidence.unseen_callsites().to_vec() } else { Vec::new() };
    unseen_callsites.retain(|sighting| sighting.place != UnseenThread::OwnThread);
    if let Some(sighting) = unseen_callsites.iter().find(|it| could_break(claim, it, &unseen_callsites)) {
        let warning = warning("code that could break it ran on a thread that the scope cannot see");
        return Some(warning.note(describe_sighting(sighting)).help(remedy_for(sighting.place)));
    }

    if let Some(runtime) = facts.unseen_runtime {
        let warning = warning("the scope cannot see this runtime's worker threads");
        return Some(
            warning
                .note("a spawned task is recorded only while it is in one of the scope's spans")
                .help(remedy_for(runtime)),
        );
    }

    let could_be_logged = |level: &Level| {
        claim
            .absences()
            .iter()
            .flat_map(Conditions::branches)
            .any(|absent| could_be_a_log_record(absent, *level))
    };
    let level =
        (0..LEVELS.len()).find_map(|index| evidence.missed_log_level(index).filter(could_be_logged))?;
    let warning = warning(&format!("`log` records at {level} were switched off while the scope was open"));
    Some(
        warning.note("`log::set_max_level` applies to the whole process, and something lowered it").help(
            "remove that call from this test binary, or run each test in its own process, as nextest does",
        ),
    )
}

fn could_break(claim: Claim<'_>, sighting: &UnseenCallsite, unseen: &[UnseenCallsite]) -> bool {
    claim.absences().iter().any(|absent| could_match(absent, sighting, unseen))
}

/// Without the spans around it unseen as well, seeing the thread would not have made a match.
fn could_match(conditions: &Conditions, sighting: &UnseenCallsite, unseen: &[UnseenCallsite]) -> bool {
    let is_unseen = |relative: &Conditions| unseen.iter().any(|it| could_match(relative, it, unseen));
    conditions
        .branches()
        .iter()
        .any(|it| fits_sighting(it, sighting) && it.relatives.iter().all(|(_, relative)| is_unseen(relative)))
}

fn could_be_a_log_record(conditions: &Conditions, level: Level) -> bool {
    let admits_level = |condition: &SiteCondition| match *condition {
        SiteCondition::Level(wanted) => level == wanted,
        SiteCondition::AtOrAbove(wanted) => level <= wanted,
        _ => true,
    };
    let needs_a_field =
        |condition: &FieldCondition| matches!(condition, FieldCondition::Has(name, _) if name != MESSAGE);
    conditions.noun == Noun::Event
        && conditions.sites.iter().all(admits_level)
        && !conditions.fields.iter().any(needs_a_field)
}
