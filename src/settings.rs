//! Which lints are allowed or denied and what is printed, by the test and by the variable `SPAN_ASSERTIONS`.

use std::time::Duration;
use std::{env, fmt};

/// A kind of mistake that a scope looks for unasked. The [guide](crate::guide::lints) has more.
///
/// ```
/// use tracing_span_assertions::{Lint, SpanAssertions};
///
/// let spans = SpanAssertions::scope();
/// spans.deny(Lint::SecretField);
/// tracing::info!(password = "hunter2", "logged in");
/// assert!(spans.verify().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lint {
    /// An assertion that something did not happen holds, but the scope may have been blind to it.
    UnseenWork,
    /// Such an assertion holds only by what is almost surely a slip, such as `"500"` for `500`.
    NearMiss,
    /// A span's guard was held across `.await`, or dropped out of order.
    MisnestedGuard,
    /// `parent:` or `follows_from` named a span that had already closed.
    LostParent,
    /// A value that is named like a credential was recorded unmasked.
    SecretField,
    /// One callsite gives a field's name twice.
    DuplicateField,
    /// An assertion that something did not happen could not have failed: it asks for an enclosing span that
    /// never was, or for a field that its span does not declare.
    Vacuous,
}

impl fmt::Display for Lint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::UnseenWork => "unseen_work",
            Self::NearMiss => "near_miss",
            Self::MisnestedGuard => "misnested_guard",
            Self::LostParent => "lost_parent",
            Self::SecretField => "secret_field",
            Self::DuplicateField => "duplicate_field",
            Self::Vacuous => "vacuous",
        })
    }
}

/// What a lint's warning leads to, from the mildest up.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Severity {
    Allow,
    Warn,
    Deny,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The lints that the test has allowed or denied by name, each with its latest choice.
    chosen: Vec<(Lint, Severity)>,
    pub(crate) denies_warnings: bool,
    pub(crate) is_quiet: bool,
    pub(crate) prints_traces: bool,
    /// The time that `slow=N` has set.
    slow: Option<Duration>,
}

impl Settings {
    /// Reads `SPAN_ASSERTIONS`. An unknown word fails the test, since a misspelt `deny` would deny nothing.
    #[track_caller]
    pub(crate) fn from_environment() -> Self {
        let mut settings = Self::default();
        let words = env::var_os("SPAN_ASSERTIONS").unwrap_or_default();
        for word in words.to_string_lossy().split(',').map(str::trim) {
            let seconds =
                word.strip_prefix("slow=").and_then(|it| Duration::try_from_secs_f64(it.parse().ok()?).ok());
            match word {
                "" => {}
                "deny" => settings.denies_warnings = true,
                "quiet" => settings.is_quiet = true,
                "print" => settings.prints_traces = true,
                _ if seconds.is_some() => settings.slow = seconds,
                _ => panic!(
                    "SPAN_ASSERTIONS has the unknown word {word:?}: it takes `deny` (fail on warnings), `quiet` \
                     (print nothing unasked), `print` (print every trace) and `slow=N` (note a scope that is open for \
                     N seconds), separated by commas"
                ),
            }
        }
        settings
    }

    /// How long a scope may be open before that is noted. `None` if it never is.
    pub(crate) fn patience(&self) -> Option<Duration> {
        (!self.is_quiet).then_some(self.slow.unwrap_or(Duration::from_secs(30)))
    }

    pub(crate) fn choose(&mut self, lint: Lint, severity: Severity) {
        self.chosen.retain(|(earlier, _)| *earlier != lint);
        self.chosen.push((lint, severity));
    }

    pub(crate) fn severity(&self, lint: Lint) -> Severity {
        let default = if self.denies_warnings { Severity::Deny } else { Severity::Warn };
        self.chosen.iter().find(|(it, _)| *it == lint).map_or(default, |(_, severity)| *severity)
    }
}
