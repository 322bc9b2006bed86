//! Which lints are allowed or denied and what is printed, by the test and by the variable `SPAN_ASSERTIONS`.

use std::panic::Location;
use std::time::Duration;
use std::{env, fmt};

use crate::fail::fail;

/// A kind of mistake in a test or in instrumentation that a scope warns about.
///
/// Every lint is on by default. A warning does not fail the test unless you
/// [`deny`](crate::SpanAssertions::deny) its lint, and [`allow`](crate::SpanAssertions::allow) silences it.
/// The [guide](crate::guide::lints) says when each lint warns, and what to do about it.
///
/// # Examples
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
    /// An assertion that something did not happen holds, but the scope may have missed that very thing.
    ///
    /// For example, the code ran on a thread that the scope does not record, or under another subscriber.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let _other = tracing::subscriber::set_default(tracing_subscriber::registry());
    /// tracing::error!("job failed");
    /// spans.event("job failed").was_not_emitted().assert();
    /// assert_eq!(spans.warnings()[0].lint(), Lint::UnseenWork);
    /// # drop(_other);
    /// # spans.dismiss();
    /// ```
    UnseenWork,
    /// An assertion that something did not happen holds only because of a likely typo or a wrong type.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(status = 500);
    /// spans.any_event().with_field("status", "500").was_not_emitted().assert();
    /// assert_eq!(spans.warnings()[0].lint(), Lint::NearMiss);
    /// # spans.dismiss();
    /// ```
    NearMiss,
    /// A guard from `Span::enter` or `Span::entered` was held across an `.await`, or dropped out of order.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let outer = tracing::info_span!("checkout").entered();
    /// let inner = tracing::info_span!("charge").entered();
    /// drop(outer);
    /// drop(inner);
    /// assert_eq!(spans.warnings()[0].lint(), Lint::MisnestedGuard);
    /// # spans.dismiss();
    /// ```
    MisnestedGuard,
    /// `parent:` or `follows_from` named a span that had already closed, so the link is lost.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let checkout = tracing::info_span!("checkout");
    /// tracing::info_span!(parent: checkout, "charge"); // This drops `checkout`. Write `&checkout`.
    /// assert_eq!(spans.warnings()[0].lint(), Lint::LostParent);
    /// # spans.dismiss();
    /// ```
    LostParent,
    /// Something that looks like a credential was recorded without a mask.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(password = "hunter2", "logged in");
    /// assert_eq!(spans.warnings()[0].lint(), Lint::SecretField);
    /// # spans.dismiss();
    /// ```
    SecretField,
    /// One span or event has two fields of the same name.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(id = 1, id = 2, "moved");
    /// assert_eq!(spans.warnings()[0].lint(), Lint::DuplicateField);
    /// # spans.dismiss();
    /// ```
    DuplicateField,
    /// An assertion that something did not happen could not have failed.
    ///
    /// For example, it asks for an enclosing span that was never created, or for a field that the span does
    /// not declare.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::Lint;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge", amount = 30);
    /// spans.span("charge").with_field("declined", true).was_not_created().assert();
    /// assert_eq!(spans.warnings()[0].lint(), Lint::Vacuous);
    /// # spans.dismiss();
    /// ```
    Vacuous,
    /// An assertion that rules something out, or has `if_any()`, names a span, a message or a field that neither
    /// the scope's [contract](crate::guide::contract) nor its trace has.
    ///
    /// The likely cause is a rename, after which the assertion checks nothing. Only a scope that has a contract
    /// can tell.
    UnknownName,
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
            Self::UnknownName => "unknown_name",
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
    /// Where the test has last denied a lint.
    pub(crate) denied_at: Option<&'static Location<'static>>,
    pub(crate) is_quiet: bool,
    pub(crate) prints_traces: bool,
    /// Whether a contract is to take in what is new, in place of failing on it. The word is accepted without the
    /// feature too.
    pub(crate) updates_contracts: bool,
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
                "update" => settings.updates_contracts = true,
                _ if seconds.is_some() => settings.slow = seconds,
                _ => fail(format!(
                    "SPAN_ASSERTIONS has the unknown word {word:?}: it takes `deny` (fail on warnings), `quiet` \
                     (print nothing unasked), `print` (print every trace), `update` (add what is new to a contract) and \
                     `slow=N` (note a scope that is open for N seconds), separated by commas"
                )),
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

    pub(crate) fn denies_a_lint(&self) -> bool {
        self.denies_warnings || self.chosen.iter().any(|&(_, severity)| severity == Severity::Deny)
    }

    pub(crate) fn severity(&self, lint: Lint) -> Severity {
        let default = if self.denies_warnings { Severity::Deny } else { Severity::Warn };
        self.chosen.iter().find(|(it, _)| *it == lint).map_or(default, |(_, severity)| *severity)
    }
}
