//! The table of layers. Edit it when you add, rename or remove a module at the top level or in a wing.

use crate::rules::Architecture;

pub(crate) const ARCHITECTURE: Architecture = Architecture {
    // Each list runs from the bottom to the top. A module may import only from earlier rows, so the modules
    // of one row know nothing of each other.
    layers: &[
        (
            "crate",
            &[
                &["fail", "lock"],
                &["background", "settings", "text"],
                &["store"],
                &["trace"],
                &["describe"],
                &["expect"],
                &["contract"],
                &["capture", "verdict"],
                &["declare"],
                &["registry", "scope"],
                &["assertion", "guide", "prelude"],
            ],
        ),
        (
            "crate::capture",
            &[&["runtime"], &["record"], &["dispatch"], &["process"], &["subscriber"], &["surroundings"]],
        ),
        (
            "crate::verdict",
            &[&["evidence"], &["matching"], &["check", "diagnosis"], &["report"], &["lint"], &["evaluation"]],
        ),
    ],
    // Recording knows nothing of assertions, and judging knows nothing of threads and dispatchers.
    kept_apart: &[("crate::capture", "crate::verdict"), ("crate::capture", "crate::expect")],
};
