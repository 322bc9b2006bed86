//! The common mistakes that every scope warns of. A warning fails a test only if you deny it.
//!
//! The [guide](crate::guide::lints) describes each lint, and how to deny them in CI.
//!
//! # Examples
//!
//! ```
//! use tracing_span_assertions::SpanAssertions;
//! use tracing_span_assertions::lint::Lint;
//!
//! let spans = SpanAssertions::scope();
//! tracing::info!(status = 500);
//! spans.any_event().with_field("status", "500").was_not_emitted().assert();
//!
//! assert_eq!(spans.warnings()[0].lint(), Lint::NearMiss);
//! spans.allow(Lint::NearMiss);
//! ```

mod credentials;
mod duplicate_field;
mod inside_text;
mod interface;
mod lost_parent;
mod misnested_guard;
mod near_miss;
mod run;
mod secret_field;
#[cfg(feature = "contract")]
mod unknown_name;
mod unseen_work;
mod vacuous;
mod warning;

use interface::LooksAt;

pub use warning::Warning;

pub use crate::settings::Lint;
use crate::settings::{Settings, Severity};

pub(crate) use run::{Lints, PassedAssertion};

/// Every lint, in the order in which their warnings about one line are given.
const ALL: &[(Lint, LooksAt)] = &[
    (Lint::NearMiss, LooksAt::Assertions(near_miss::find)),
    (Lint::Vacuous, LooksAt::Assertions(vacuous::find)),
    #[cfg(feature = "contract")]
    (Lint::UnknownName, LooksAt::Assertions(unknown_name::find)),
    (Lint::UnseenWork, LooksAt::Assertions(unseen_work::find)),
    (Lint::Vacuous, LooksAt::AbandonedWaits(vacuous::find_abandoned_wait)),
    (Lint::UnseenWork, LooksAt::StrictScope(unseen_work::find_in_scope)),
    (Lint::LostParent, LooksAt::Misuses(lost_parent::find)),
    (Lint::MisnestedGuard, LooksAt::Misuses(misnested_guard::find)),
    (Lint::DuplicateField, LooksAt::Callsites(duplicate_field::find)),
    (Lint::SecretField, LooksAt::Callsites(secret_field::find)),
];

/// The lints that `settings` give at least the severity `least`, ready to run.
pub(crate) fn select(settings: &Settings, least: Severity) -> Lints {
    let mut lints: Vec<_> =
        ALL.iter().map(|&(lint, looks_at)| (lint, looks_at, settings.severity(lint))).collect();
    lints.retain(|&(_, _, severity)| severity >= least);
    Lints(lints)
}
