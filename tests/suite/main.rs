//! The tests that can share a process, in folders like those of `src`. Each file is one scenario.

mod alone;
mod capture;
mod doors;
mod formatted;
mod support;
mod trace;
mod verdict;
