//! The part of a trace's drawing that fits in a report.

use std::collections::BTreeSet;

use super::room::{Room, line};
use crate::store::SubjectId;
use crate::text::{REPORT_WIDTH, counted};
use crate::trace::{EMPTY, Line, Outline, Pen, Style};
use crate::verdict::Evidence;

/// If the trace cannot be shown whole, more lines than this would only bury those that matter.
const LONGEST_EXCERPT: usize = 60;
const NEAREST_ANCESTORS: usize = 3;
const NEIGHBOURS: usize = 2;

pub(super) fn excerpt(evidence: &Evidence<'_>, focus: &[SubjectId], room: Room) -> String {
    let outline = Outline::new(evidence.store, evidence.whole.clone());
    let rows: Vec<Line> = outline.rows().collect();
    if rows.is_empty() {
        return line("  ", EMPTY);
    }
    let ranked = by_importance(&rows, focus);
    let mut lines = if rows.len() <= room.lines { rows.len() } else { room.lines.min(LONGEST_EXCERPT) };
    loop {
        let kept =
            if lines == rows.len() { (0..lines).collect() } else { choose(&ranked, rows.len(), lines) };
        let text = draw(
            Pen::new(evidence.store, &outline, Style { width: REPORT_WIDTH, redacted: &[] }),
            &rows,
            &kept,
        );
        if room.holds(&text) || lines <= 1 {
            return text;
        }
        lines = lines * 3 / 4;
    }
}

/// Line numbers: the focus, its ancestors, its neighbours, then both ends of the trace.
fn by_importance(rows: &[Line], focus: &[SubjectId]) -> Vec<usize> {
    let focus: rustc_hash::FxHashSet<_> = focus.iter().collect();
    let (mut focused, mut ancestors, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for (number, row) in rows.iter().enumerate() {
        path.truncate(row.depth);
        if focus.contains(&row.subject) {
            focused.push(number);
            ancestors.extend(path.iter().rev().take(NEAREST_ANCESTORS).chain(path.first()));
        }
        path.push(number);
    }
    let neighbours =
        focused.iter().flat_map(|number| number.saturating_sub(NEIGHBOURS)..=number + NEIGHBOURS);
    let per_end = if focused.is_empty() { LONGEST_EXCERPT } else { 5 };
    let ends = (0..per_end.min(rows.len())).flat_map(|distance| [distance, rows.len() - 1 - distance]);
    focused
        .iter()
        .copied()
        .chain(ancestors)
        .chain(neighbours)
        .chain(ends)
        .filter(|&it| it < rows.len())
        .collect()
}

/// As many of `ranked` as fit in `lines`, with a line for each gap.
fn choose(ranked: &[usize], total: usize, lines: usize) -> BTreeSet<usize> {
    let mut kept = BTreeSet::new();
    for &number in ranked {
        let is_new = kept.insert(number);
        let gaps_before = kept.iter().filter(|&&it| it > 0 && !kept.contains(&(it - 1))).count();
        if is_new && kept.len() + gaps_before + usize::from(!kept.contains(&(total - 1))) > lines {
            kept.remove(&number);
        }
    }
    kept
}

fn draw(mut pen: Pen<'_>, rows: &[Line], kept: &BTreeSet<usize>) -> String {
    let mut text = String::new();
    let mut next = 0;
    for number in kept.iter().copied().chain([rows.len()]) {
        if number > next {
            rows[next..number].iter().for_each(|&row| pen.skip(row));
            text += &line("  ", &format!("… {} left out", counted(number - next, "line")));
        }
        if let Some(&row) = rows.get(number) {
            let mut drawn = String::new();
            pen.draw(row, &mut drawn).expect("writing to a string cannot fail");
            text += &line("  ", &drawn);
        }
        next = number + 1;
    }
    text
}
