//! Assumptions about the code that `#[tokio::test]` and `#[rstest]` generate.

use std::cell::Cell;
use std::thread;
use std::time::Duration;

use rstest::rstest;

thread_local! {
    static HAS_USED_OUR_BUILDER: Cell<bool> = const { Cell::new(false) };
}

/// Has the same shape as this crate's module `tokio`.
mod wrapper {
    #[allow(unused_imports, reason = "what the attribute needs from here depends on tokio's version")]
    pub(crate) use tokio::*;

    pub(crate) mod runtime {
        pub(crate) struct Builder;

        impl Builder {
            pub(crate) fn new_multi_thread() -> tokio::runtime::Builder {
                crate::of_test_attributes::HAS_USED_OUR_BUILDER.set(true);
                tokio::runtime::Builder::new_multi_thread()
            }
        }
    }
}

/// The module `tokio` prepares a runtime's threads by replacing only this builder.
#[tokio::test(crate = "wrapper", flavor = "multi_thread")]
async fn tokio_test_takes_the_builder_from_its_crate_option_on_the_tests_thread() {
    assert!(HAS_USED_OUR_BUILDER.get());
}

/// A timeout moves the test to a new thread, from whose name `own_process!` must still learn the test's.
#[rstest]
#[timeout(Duration::from_secs(120))]
fn the_thread_of_an_rstest_timeout_has_the_tests_name() {
    let name = "of_test_attributes::the_thread_of_an_rstest_timeout_has_the_tests_name";
    assert_eq!(thread::current().name(), Some(name));
}
