//! Checks a trace against a contract, which is a file that lists the telemetry that a test suite has seen.
//!
//! The file is a set of *entries*, one for each kind of span or event. A scope holds if the file lists all that it
//! recorded, and an update adds the scope's entries to the set. So neither depends on the order of the tests.
//!
//! Start reading at `rule`, which ties the parts together:
//!
//! | job | files |
//! |---|---|
//! | Say what an entry is | `entry`, `format_string` |
//! | Make entries from a trace | `recorded`, with `coverage` to choose the callsites |
//! | Find an event's format string | `source`, `macro_calls` |
//! | Keep entries in the file | `file` for the disk, and `parse` and `print` for the text |
//! | Compare, and put the differences into words | `compare`, `report` |

mod compare;
mod coverage;
mod entry;
mod file;
mod format_string;
mod macro_calls;
mod parse;
mod print;
mod recorded;
mod report;
mod rule;
mod source;

pub(crate) use entry::{Catalogue, Identity};
pub(crate) use rule::Contract;
