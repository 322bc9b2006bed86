//! The manual. If you are new to the crate, read [`getting_started`] first.
//!
//! [`recipes`] has examples to copy, and [`matching`] lists everything that an assertion can say. When a test
//! does not do what you expect, see [`troubleshooting`].

// Without the feature, the page `rstest` is missing and the links to it lead nowhere.
#![cfg_attr(not(feature = "rstest"), allow(rustdoc::broken_intra_doc_links))]

/// Makes a module of a Markdown file, which people also read as it is in the repository.
///
/// A page links to another by a label, as in `[text][threads#limits]`, and defines that label at its end with the
/// path of the file. Rustdoc needs the path of the module instead. The first definition of a label wins, so we
/// put rustdoc's before the page. Doctests go without them, so that a failing one names its line in the page.
///
/// If the examples of a page need features, they run as doctests only with those.
macro_rules! page {
    ($name:ident $(, tested with $($feature:literal),+)?) => {
        #[cfg_attr(not(doctest), doc = include_str!("rustdoc_links.txt"))]
        #[cfg_attr(
            any(not(doctest), all($($(feature = $feature),+)?)),
            doc = include_str!(concat!(stringify!($name), ".md"))
        )]
        pub mod $name {}
    };
}

page!(contract, tested with "contract");
page!(getting_started);
page!(internals);
page!(lints);
page!(logs);
page!(matching);
page!(migrating);
page!(performance);
page!(recipes, tested with "contract", "tokio");
page!(registry);
#[cfg(feature = "rstest")]
page!(rstest);
page!(sequences);
page!(threads);
page!(traces);
page!(troubleshooting);
