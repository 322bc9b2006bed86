//! Says where a secret was found, and in what spelling.

use super::counts::MOST_LISTED;
use super::finding::{Finding, located, place_in};
use super::reasons::around;
use crate::expect::Spelling;
use crate::store::{PastValue, Subject, SubjectId};
use crate::text::counted;

/// Worded as they are found, since a registry forgets them.
#[derive(Default)]
pub(crate) struct Leaks {
    total: usize,
    lines: Vec<String>,
    pub(crate) subjects: Vec<SubjectId>,
}

impl Leaks {
    pub(crate) fn add(
        &mut self,
        subject: Subject<'_>,
        past: &PastValue<'_>,
        spelling: Spelling,
        offset: usize,
    ) {
        self.total += 1;
        if self.total <= MOST_LISTED {
            let shown =
                past.value.as_str().map_or_else(|| past.value.to_string(), |text| around(text, offset));
            self.lines
                .extend([located(subject), format!("  in {}, {spelling}: {shown}", place_in(subject, past))]);
            self.subjects.push(subject.id);
        }
    }

    pub(crate) fn are_none(&self) -> bool {
        self.total == 0
    }

    pub(crate) fn explain(&self, finding: &mut Finding) {
        finding.add("expected", "not recorded");
        finding.add("found", format_args!("recorded {}", counted(self.total, "time")));
        finding.add_all("", &self.lines);
        if self.total > MOST_LISTED {
            finding.add("", format_args!("… and {} more", self.total - MOST_LISTED));
        }
        finding.focus.extend(&self.subjects);
    }
}
