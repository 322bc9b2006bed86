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
macro_rules! page {
    ($name:ident) => {
        #[cfg_attr(not(doctest), doc = include_str!("rustdoc_links.txt"))]
        #[doc = include_str!(concat!(stringify!($name), ".md"))]
        pub mod $name {}
    };
}

page!(getting_started);
page!(internals);
page!(lints);
page!(logs);
page!(matching);
page!(migrating);
page!(performance);
// Some examples of these pages need features, without which they must not run as doctests.
#[cfg(any(not(doctest), feature = "contract"))]
page!(contract);
#[cfg(any(not(doctest), all(feature = "contract", feature = "tokio")))]
page!(recipes);
page!(registry);
#[cfg(feature = "rstest")]
page!(rstest);
page!(sequences);
page!(threads);
page!(traces);
page!(troubleshooting);
