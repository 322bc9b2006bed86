//! Tells where `own_process!` was written, and so whether its `return` ends the test.
//!
//! The macro declares an item. The path of that item names the functions and closures around it, as in
//! `shop::tests::pays::{{closure}}::marker`, and we compare it with the test's name, which is `tests::pays`.

/// The code that directly holds the macro.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MacroSite {
    TestFunction,
    /// A closure or an `async` block in the test's function. The path does not tell one that is the test's
    /// whole body, as under `#[tokio::test]`, from one that the test calls and then goes on.
    ClosureInTest,
    /// Any other function, whose caller goes on when the macro returns.
    Helper,
}

const CLOSURE: &str = "{{closure}}";

impl MacroSite {
    /// Finds the site of the macro that has declared the item at `marker_path`, in the test named `test`.
    pub(super) fn of(marker_path: &str, test: &str) -> Self {
        // A test's name has no crate at its start, and no marker at its end.
        let mut functions = segments(marker_path).split_off(1);
        functions.pop();
        let is_in_closure = functions.contains(&CLOSURE);
        functions.retain(|&segment| segment != CLOSURE);

        let test = segments(test);
        // rstest names a case `pays::case_1`, and keeps the body in a function `pays`.
        let is_body_of_case = !functions.is_empty() && test.starts_with(&functions);
        // An attribute may also move the body to an inner function, whose name ends with the test's.
        let is_inner_body = functions
            .strip_prefix(test.as_slice())
            .zip(test.last())
            .is_some_and(|(inner_functions, name)| inner_functions.iter().all(|inner| inner.ends_with(name)));
        match (is_body_of_case || is_inner_body, is_in_closure) {
            (true, false) => Self::TestFunction,
            (true, true) => Self::ClosureInTest,
            (false, _) => Self::Helper,
        }
    }
}

fn segments(path: &str) -> Vec<&str> {
    path.split("::").map(|segment| segment.trim_start_matches("r#")).collect()
}

#[cfg(test)]
mod tests {
    use super::MacroSite::{self, ClosureInTest, Helper, TestFunction};

    #[test]
    fn the_site_follows_from_the_path() {
        for (functions, test, site) in [
            ("tests::pays", "tests::pays", TestFunction),
            ("tests::pays::pays", "tests::pays", TestFunction),
            ("tests::pays::wrapped_pays", "tests::pays", TestFunction),
            ("tests::pays", "tests::pays::case_1::card_2", TestFunction),
            ("tests::match", "tests::r#match", TestFunction),
            ("tests::pays::{{closure}}::pays::{{closure}}", "tests::pays", ClosureInTest),
            ("tests::isolate", "tests::pays", Helper),
            ("tests::isolate::{{closure}}", "tests::pays", Helper),
            ("tests::pays::isolate", "tests::pays", Helper),
            ("tests::pay", "tests::pays", Helper),
            ("pays::prepare_pays", "pays::by_card", Helper),
        ] {
            assert_eq!(MacroSite::of(&format!("shop::{functions}::marker"), test), site, "{functions}");
        }
    }
}
