//! Chooses the lines of a trace's drawing that fit in a report.
//!
//! A trace that fits is shown whole. Of a longer one, the errors and warnings are kept first, because they are the
//! likeliest cause of any failure. Next come the spans and events that the report mentions, and then both ends.

use std::collections::BTreeMap;
use std::fmt;

use tracing::Level;

use crate::store::{Subject, SubjectId};
use crate::text::{DisplayFn, LINE_WIDTH, REPORT_WIDTH, counted, line};
use crate::trace::{LineNumbers, LineWriter, NOTHING_RECORDED, Style, TreePlace};
use crate::verdict::Evidence;

/// Beside the errors and warnings, more lines than this would only bury those that matter.
const LONGEST_EXCERPT: usize = 60;
/// Of more events than twice this at one level, only this many of the first and of the last are kept.
const PROBLEMS_AT_EACH_END: usize = 40;
const ANCESTORS_OF_A_PROBLEM: usize = 16;
const ANCESTORS_OF_A_MENTIONED_LINE: usize = 3;
const NEIGHBOURS_OF_A_MENTIONED_LINE: usize = 2;
/// A report that mentions some lines needs only a glimpse of the ends.
const ENDS_BESIDE_MENTIONED_LINES: usize = 5;

/// A span or event with the number of its line in the whole drawing.
type Numbered<'a> = (usize, Subject<'a>);

/// Draws as much of the trace as `room` holds. `mentioned` are the spans and events that the report speaks of.
pub(super) fn excerpt(evidence: &Evidence<'_>, mentioned: &[SubjectId], room: Room) -> String {
    let mut numbers = LineNumbers::new(evidence.store, evidence.whole.clone());
    let total = numbers.total();
    if total == 0 {
        return line(MARGIN, NOTHING_RECORDED);
    }
    if total <= room.lines {
        let places = numbers.places();
        let whole =
            to_text(evidence, &|writer, f| places.iter().try_for_each(|&it| draw_line(writer, it, f)));
        if whole.len() <= room.bytes {
            return whole;
        }
    }
    let candidates = Candidates::find(&mut numbers, mentioned);
    let (problems, others) = (candidates.problems(&numbers, mentioned), candidates.others(&numbers));
    // If there was room for all the lines, it was their length that did not fit.
    let mut lines = if total <= room.lines { total * 3 / 4 } else { room.lines };
    loop {
        let mut kept = Selection { total, lines: BTreeMap::new(), height: 1 };
        kept.add_up_to(lines, &problems);
        kept.add_up_to(lines.min(LONGEST_EXCERPT.max(kept.height + LONGEST_EXCERPT / 2)), &others);
        let text = to_text(evidence, &|writer, f| kept.draw(&numbers, writer, f));
        if room.holds(&text) || lines <= 1 {
            return text;
        }
        // The lines are too long for the room's bytes, so fewer of them get another try.
        lines = text.lines().count().min(lines) * 3 / 4;
    }
}

const STYLE: Style<'static> = Style { width: REPORT_WIDTH, redacted: &[] };

/// Every line of a drawing starts with this.
const MARGIN: &str = "  ";

/// Gives the lines that `draw` writes, each cut to the width of a report.
fn to_text(
    evidence: &Evidence<'_>,
    draw: &dyn Fn(&mut LineWriter<'_>, &mut fmt::Formatter<'_>) -> fmt::Result,
) -> String {
    let new_writer = || LineWriter::new(evidence.store, evidence.whole.clone(), STYLE);
    // Every passing test draws its trace. `format!` appends each piece with the standard library's optimised code, where
    // `write!` and `to_string` would use a copy that is compiled with this crate, and is slow in a debug build.
    let text = format!("{}", DisplayFn(|f| draw(&mut new_writer(), f)));
    if has_long_line(text.as_bytes()) {
        text.lines().map(|it| line(MARGIN, &it[MARGIN.len()..])).collect()
    } else {
        text
    }
}

/// Whether a line of `text` has `LINE_WIDTH` bytes or more. It leaps ahead by that much, and so reads little of the text.
fn has_long_line(mut text: &[u8]) -> bool {
    while text.len() > LINE_WIDTH {
        let mut whole_lines = &text[..LINE_WIDTH];
        // A drawing has no control character but the newline.
        while let [earlier @ .., b' '..=u8::MAX] = whole_lines {
            whole_lines = earlier;
        }
        if whole_lines.is_empty() {
            return true;
        }
        text = &text[whole_lines.len()..];
    }
    false
}

fn draw_line(writer: &mut LineWriter<'_>, place: TreePlace, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(MARGIN)?;
    writer.draw(place, f)?;
    f.write_str("\n")
}

/// The lines that may be worth showing.
#[derive(Default)]
struct Candidates<'a> {
    errors: FirstAndLast<'a>,
    warnings: FirstAndLast<'a>,
    mentioned: Vec<Numbered<'a>>,
    neighbours: Vec<Numbered<'a>>,
    /// The first and the last lines.
    ends: Vec<Numbered<'a>>,
}

impl<'a> Candidates<'a> {
    fn find(numbers: &mut LineNumbers<'a>, mentioned: &[SubjectId]) -> Self {
        let (mut found, total) = (Self::default(), numbers.total());
        let has_mentions = !mentioned.is_empty();
        numbers.for_each(&mut |number, subject| {
            if number < LONGEST_EXCERPT || number + LONGEST_EXCERPT >= total {
                found.ends.push((number, subject));
            }
            if has_mentions && mentioned.contains(&subject.id) {
                found.mentioned.push((number, subject));
            }
            match (subject.id, *subject.metadata().level()) {
                (SubjectId::Event(_), Level::ERROR) => found.errors.add((number, subject)),
                (SubjectId::Event(_), Level::WARN) => found.warnings.add((number, subject)),
                _ => {}
            }
        });
        found.ends.sort_unstable_by_key(|&(number, _)| number);
        if has_mentions {
            numbers.for_each(&mut |number, subject| {
                if found.mentioned.iter().any(|it| it.0.abs_diff(number) <= NEIGHBOURS_OF_A_MENTIONED_LINE) {
                    found.neighbours.push((number, subject));
                }
            });
        }
        found
    }

    /// The events at ERROR with the spans around them, and then those at WARN, the most important first.
    fn problems(&self, numbers: &LineNumbers<'a>, mentioned: &[SubjectId]) -> Vec<Numbered<'a>> {
        let mut ranked = Vec::new();
        for events in [&self.errors, &self.warnings] {
            let (mut events, others): (Vec<_>, Vec<_>) = outside_in(&events.0, PROBLEMS_AT_EACH_END)
                .into_iter()
                .partition(|(_, event)| mentioned.contains(&event.id));
            events.extend(others);
            ranked.extend(&events);
            ranked.extend(spans_around(&events, ANCESTORS_OF_A_PROBLEM, numbers));
        }
        ranked
    }

    /// The other lines, the most important first.
    fn others(&self, numbers: &LineNumbers<'a>) -> Vec<Numbered<'a>> {
        let at_each_end =
            if self.mentioned.is_empty() { LONGEST_EXCERPT } else { ENDS_BESIDE_MENTIONED_LINES };
        let mut ranked = self.mentioned.clone();
        ranked.extend(spans_around(&self.mentioned, ANCESTORS_OF_A_MENTIONED_LINE, numbers));
        ranked.extend(&self.neighbours);
        ranked.extend(outside_in(&self.ends, at_each_end));
        ranked
    }
}

/// For each of `lines`, its `nearest` innermost ancestors and its outermost one.
fn spans_around<'a>(lines: &[Numbered<'a>], nearest: usize, numbers: &LineNumbers<'a>) -> Vec<Numbered<'a>> {
    let mut spans = Vec::new();
    for &(_, subject) in lines {
        let mut ancestors = numbers.ancestors(subject);
        spans.extend(ancestors.by_ref().take(nearest));
        spans.extend(ancestors.last());
    }
    spans
}

/// The first of `lines`, the last, the second, the second last, and so on. Some may come twice.
fn outside_in<'a>(lines: &[Numbered<'a>], at_each_end: usize) -> Vec<Numbered<'a>> {
    lines.iter().zip(lines.iter().rev()).take(at_each_end).flat_map(|(&first, &last)| [first, last]).collect()
}

/// The first and the last few of any number of events.
#[derive(Default)]
struct FirstAndLast<'a>(Vec<Numbered<'a>>);

impl<'a> FirstAndLast<'a> {
    fn add(&mut self, event: Numbered<'a>) {
        if self.0.len() == 2 * PROBLEMS_AT_EACH_END {
            self.0.remove(PROBLEMS_AT_EACH_END);
        }
        self.0.push(event);
    }
}

/// The lines that will be shown.
struct Selection<'a> {
    total: usize,
    lines: BTreeMap<usize, Subject<'a>>,
    /// How many lines they take, with the one that stands for each run of lines that are left out.
    height: usize,
}

impl<'a> Selection<'a> {
    fn add_up_to(&mut self, height: usize, ranked: &[Numbered<'a>]) {
        for &(number, subject) in ranked {
            let is_left_out = |number: usize| number < self.total && !self.lines.contains_key(&number);
            // A line splits its run of left-out lines in two, shortens it, or takes its place.
            let more =
                usize::from(number > 0 && is_left_out(number - 1)) + usize::from(is_left_out(number + 1));
            if is_left_out(number) && self.height + more <= height {
                self.lines.insert(number, subject);
                self.height += more;
            }
        }
    }

    fn draw(
        &self,
        numbers: &LineNumbers<'a>,
        writer: &mut LineWriter<'_>,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let left_out = |lines: usize, f: &mut fmt::Formatter<'_>| match lines {
            0 => Ok(()),
            _ => writeln!(f, "{MARGIN}… {} left out", counted(lines, "line")),
        };
        let mut next = 0;
        for (&number, &subject) in &self.lines {
            let path = numbers.path_to(number, subject);
            path.iter().for_each(|&line| writer.skip(line));
            left_out(number - next, f)?;
            draw_line(writer, path[path.len() - 1], f)?;
            next = number + 1;
        }
        left_out(self.total - next, f)
    }
}

/// An amount of text, which is limited both in lines and in bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub(super) lines: usize,
    pub(super) bytes: usize,
}

impl Room {
    pub(super) fn holds(self, text: &str) -> bool {
        text.len() <= self.bytes && text.lines().count() <= self.lines
    }

    pub(super) fn taken_by(text: &str) -> Self {
        Self { lines: text.lines().count(), bytes: text.len() }
    }

    pub(super) fn less(self, other: Self) -> Self {
        Self { lines: self.lines.saturating_sub(other.lines), bytes: self.bytes.saturating_sub(other.bytes) }
    }
}
