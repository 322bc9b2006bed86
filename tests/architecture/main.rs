//! Checks that the imports in `src` follow the architecture, which `layers.rs` states.
//!
//! An import is any path that leads to an item of the crate, whether it is in a `use`, a type, an
//! expression or a macro. It counts against the file that defines the item, however many re-exports lie in
//! between. A `mod` line, a re-export and a doc comment import nothing. Code under `#[cfg(test)]` is left
//! out, so that a unit test may build its input with the modules above it.
//!
//! A method call has no path, so the check does not see which file's `impl` block it reaches.

mod fixtures;
mod imports;
mod layers;
mod modules;
mod paths;
mod rules;

use std::fs;
use std::path::Path;

#[test]
fn the_crate_follows_its_architecture() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let modules = modules::read(&|file| fs::read_to_string(root.join(file)).ok());
    let violations = rules::violations(&modules, &layers::ARCHITECTURE);
    assert!(
        violations.is_empty(),
        "the imports break the architecture in tests/architecture/layers.rs:\n\n{}\n",
        violations.join("\n")
    );
}
