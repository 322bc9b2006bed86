//! The part of a trace's drawing that fits in a report.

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
    let (outline, unplaced) = match focus {
        [] => Outline::of_ends(evidence.store, evidence.whole.clone(), room.lines),
        _ => (Outline::new(evidence.store, evidence.whole.clone()), 0),
    };
    let rows: Vec<Line> = outline.rows().collect();
    if rows.is_empty() {
        return line("  ", EMPTY);
    }
    let ranked = by_importance(&rows, focus);
    let mut lines = if rows.len() <= room.lines { rows.len() } else { room.lines.min(LONGEST_EXCERPT) };
    loop {
        let kept = if lines == rows.len() { vec![true; lines] } else { choose(&ranked, rows.len(), lines) };
        let text = draw(
            Pen::new(evidence.store, &outline, Style { width: REPORT_WIDTH, redacted: &[] }),
            &rows,
            &kept,
            unplaced,
        );
        if room.holds(&text) || lines <= 1 {
            return text;
        }
        lines = lines * 3 / 4;
    }
}

/// Line numbers: the focus, its ancestors, its neighbours, then both ends of the trace.
fn by_importance(rows: &[Line], focus: &[SubjectId]) -> Vec<usize> {
    let (mut focused, mut ancestors, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for (number, row) in rows.iter().enumerate() {
        path.truncate(row.depth);
        if focus.contains(&row.subject) {
            focused.push(number);
            for &ancestor in path.iter().rev().take(NEAREST_ANCESTORS) {
                ancestors.push(ancestor);
            }
            ancestors.push(*path.first().unwrap_or(&number));
        }
        path.push(number);
    }
    let mut ranked = focused.clone();
    ranked.append(&mut ancestors);
    for &number in &focused {
        for neighbour in number.saturating_sub(NEIGHBOURS)..rows.len().min(number + NEIGHBOURS + 1) {
            ranked.push(neighbour);
        }
    }
    for distance in 0..rows.len().min(if focused.is_empty() { LONGEST_EXCERPT } else { 5 }) {
        ranked.push(distance);
        ranked.push(rows.len() - 1 - distance);
    }
    ranked
}

/// For each line whether it is kept: as many of `ranked` as fit in `lines`, with a line for each gap.
fn choose(ranked: &[usize], total: usize, lines: usize) -> Vec<bool> {
    let (mut kept, mut used) = (vec![false; total], 1);
    for &number in ranked {
        // A line splits its gap, shortens it, or takes its place.
        let more = usize::from(number > 0 && !kept[number - 1])
            + usize::from(number + 1 < total && !kept[number + 1]);
        if !kept[number] && used + more <= lines {
            (kept[number], used) = (true, used + more);
        }
    }
    kept
}

/// The `unplaced` lines belong in the first gap.
fn draw(mut pen: Pen<'_>, rows: &[Line], kept: &[bool], mut unplaced: usize) -> String {
    let (mut text, mut skipped) = (String::new(), 0);
    for number in 0..=rows.len() {
        if number < rows.len() && !kept[number] {
            pen.skip(rows[number]);
            skipped += 1;
            continue;
        }
        if skipped > 0 {
            text += &line("  ", &format!("… {} left out", counted(skipped + unplaced, "line")));
            (skipped, unplaced) = (0, 0);
        }
        if let Some(&row) = rows.get(number) {
            let mut drawn = String::new();
            pen.draw(row, &mut drawn).expect("writing to a string cannot fail");
            text += &line("  ", &drawn);
        }
    }
    text
}
