//! Which changes to the code a contract catches, and which it lets pass.

use std::error::Error;
use std::{fmt, thread};

use rstest::rstest;
use tracing::field::Empty;
use tracing::{debug_span, error, info, info_span, warn};

use crate::support::{Project, assert_contains};

const N: u32 = 3;

fn failure() -> &'static (dyn Error + 'static) {
    &fmt::Error
}

macro_rules! prefixed {
    ($($message:tt)+) => { info!("[shop] {}", format_args!($($message)+)) };
}

#[rstest]
#[case::renamed_span(
    || drop(info_span!("charge", amount = 1)),
    || drop(info_span!("bill", amount = 1)),
    "+ name = \"bill\""
)]
#[case::renamed_field(
    || info!(amount = 1, "paid"),
    || info!(total = 1, "paid"),
    "the field \"amount\" was renamed to \"total\""
)]
#[case::level_of_event(
    || warn!("declined"),
    || info!("declined"),
    "its level went from WARN to INFO"
)]
#[case::level_of_span(
    || drop(info_span!("charge")),
    || drop(debug_span!("charge")),
    "its level went from INFO to DEBUG"
)]
#[case::target(
    || info!(target: "shop::pay", "paid"),
    || info!(target: "shop::billing", "paid"),
    "its target has changed"
)]
#[case::message(
    || info!("sent {N} mails"),
    || info!("delivered {N} mails"),
    "+ message = \"delivered {N} mails\""
)]
#[case::words_beside_a_placeholder(
    || info!("sent {N} mails"),
    || info!("sent {N} new mails"),
    "+ message = \"sent {N} new mails\""
)]
#[case::message_beside_one_that_fits_all(
    || info!("{N}"),
    || info!("paid"),
    "+ message = \"paid\""
)]
#[case::message_beside_one_that_takes_any(
    || prefixed!("ready"),
    || info!("paid"),
    "+ message = \"paid\""
)]
#[case::name_of_event(
    || info!(name: "payment", "paid"),
    || info!(name: "charge", "paid"),
    "+ name = \"charge\""
)]
#[case::new_span(|| (), || drop(info_span!("charge")), "new:      span \"charge\"")]
#[case::new_event(|| (), || info!("paid"), "new:      event \"paid\"")]
#[case::new_field(
    || info!("paid"),
    || info!(amount = 1, "paid"),
    "the field \"amount\" is new"
)]
#[case::new_empty_field(
    || drop(info_span!("charge")),
    || drop(info_span!("charge", receipt = Empty)),
    "+ fields.receipt = []"
)]
#[case::lost_field(
    || info!(amount = 1, "paid"),
    || info!("paid"),
    "the field \"amount\" is gone"
)]
#[case::number_to_text(|| info!(amount = 1), || info!(amount = %1), "+ fields.amount = [\"text\"]")]
#[case::sign(|| info!(amount = 1), || info!(amount = N), "+ fields.amount = [\"unsigned\"]")]
#[case::error_to_text(|| error!(error = failure()), || error!(error = %failure()), "- fields.error = [\"error\"]")]
#[case::bytes_to_text(|| info!(key = &b"k"[..]), || info!(key = ?b"k"), "- fields.key = [\"bytes\"]")]
#[case::type_of_a_late_value(
    || _ = info_span!("request", status = Empty).record("status", 200),
    || _ = info_span!("request", status = Empty).record("status", "200"),
    "the field \"status\" has a new type"
)]
#[case::type_in_one_record_of_many(
    || info!(value = 1),
    || [&1 as &dyn tracing::Value, &true, &1].into_iter().for_each(|value| info!(value)),
    "+ fields.value = [\"signed\", \"bool\"]"
)]
#[case::lost_parent(
    || info_span!("job").in_scope(|| info!("done")),
    || info!("done"),
    "it has no parent"
)]
#[case::other_parent(
    || drop((info_span!("b"), info_span!("a").in_scope(|| info_span!("query")))),
    || drop((info_span!("a"), info_span!("b").in_scope(|| info_span!("query")))),
    "it has the new parent \"b\""
)]
fn fails_until_it_is_updated(#[case] before: fn(), #[case] after: fn(), #[case] expected: &str) {
    let project = Project::of(before);
    let written = project.text();
    project.accepts(before);
    assert_contains(&project.report(after), expected);
    assert_eq!(project.text(), written);

    project.update(after);
    project.accepts(after);
    project.accepts(before);
}

#[rstest]
#[case::values(|| info!(user = "ann", n = 1), || info!(user = ?Some(2), n = -7))]
#[case::order_of_fields(|| info!(a = 1, b = 2), || info!(b = 2, a = 1))]
#[case::width_of_a_number(|| info!(n = 1_u8), || info!(n = u128::MAX))]
#[case::value_in_message(
    || info!("sent {} mails", 1),
    || info!("sent {} mails", N)
)]
#[case::name_of_placeholder(
    || info!("sent {N} mails"),
    || info!("sent {count:?} mails", count = 4)
)]
#[case::count(
    || info!("paid"),
    || (0..3).for_each(|_| info!("paid"))
)]
#[case::order(|| drop((info_span!("a"), info_span!("b"))), || drop((info_span!("b"), info_span!("a"))))]
#[case::less(|| drop((info_span!("a"), info_span!("b"))), || drop(info_span!("b")))]
#[case::nothing(|| drop(info_span!("a")), || ())]
#[case::thread(
    || info_span!("job").in_scope(|| info!("done")),
    || {
        let job = info_span!("job");
        thread::spawn(move || job.in_scope(|| info!("done"))).join().unwrap();
    }
)]
fn passes(#[case] before: fn(), #[case] after: fn()) {
    Project::of(before).accepts(after);
}

#[test]
fn writing_anew_shows_what_is_gone_or_never_filled() {
    let before = Project::of(|| {
        info_span!("request", status = Empty).record("status", 200);
        info!("paid");
    });
    let after = Project::of(|| drop(info_span!("request", status = Empty)));
    assert_contains(&before.text(), "fields.status = [\"signed\"]");
    assert_contains(&before.text(), "paid");
    assert_contains(&after.text(), "fields.status = []");
    assert!(!after.text().contains("paid"));
}

#[test]
fn the_order_of_the_tests_does_not_change_the_file() {
    let tests: [fn(); 4] = [
        || info!(n = 1, "sent {N} mails"),
        || info_span!("b").in_scope(|| info!(n = "1", "sent {} mails", 2)),
        || info_span!("a").in_scope(|| info!(n = 1.0, "sent {count} mails", count = 2)),
        || prefixed!("ready"),
    ];
    let written = |order: [usize; 4]| {
        let project = Project::new();
        order.into_iter().for_each(|test| project.update(tests[test]));
        project.text()
    };
    let in_one_test = Project::of(|| tests.iter().for_each(|test| test())).text();
    for order in [[0, 1, 2, 3], [3, 2, 1, 0], [1, 3, 0, 2]] {
        assert_eq!(written(order), in_one_test);
    }
}

#[test]
fn an_update_leaves_a_renamed_placeholder_alone() {
    let code = || info!("added worker {id}", id = 1);
    let project = Project::of(code);
    let before = project.text().replace("{id}", "{}");
    std::fs::write(project.path(), &before).unwrap();
    project.update(code);
    assert_eq!(project.text(), before);
}
