//! Times this crate in turn with a `fmt` subscriber, a bare `Registry`,
//! `tracing-fluent-assertions` and `tracing-capture`.
//!
//! `cargo run --release --all-features --example benchmark`. An argument picks the rows whose title contains it.
//! `once JOB UNITS` runs one job once, for a tool that counts its instructions or its memory.
//! `small JOB TIMES` does the same for the small test, which it repeats.
//! `with-capture TEST ours|fmt SPANS TIMES` does the same for a test on real logs.

#[cfg(feature = "contract")]
mod contract;
mod crowd;
mod growth;
mod jobs;
mod memory;
mod own_process;
mod real_logs;

use std::hint::black_box;
use std::time::{Duration, Instant};

use jobs::Work;
use tracing_span_assertions::SpanAssertions;

const IS_DEBUG: bool = cfg!(debug_assertions);
const ROUNDS: usize = if IS_DEBUG { 3 } else { 11 };
const SMALL_TEST: Work = Work { units: 10, assertions: 3, threads: 1 };

#[global_allocator]
static ALLOCATOR: memory::Counting = memory::Counting;

#[expect(unsafe_code, reason = "no harness captures what a scope on a named thread prints as it ends")]
fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if arguments.first().is_some_and(|first| first == real_logs::ARGUMENT) {
        return on_real_logs(&arguments[1..]);
    }
    // SAFETY: there is no other thread yet.
    unsafe {
        std::env::set_var("RUST_TEST_NOCAPTURE", "1");
        // Without capture a scope prints its events, unless `RUST_LOG` is empty.
        std::env::set_var("RUST_LOG", "");
    }
    let wanted = match arguments.as_slice() {
        [once, job, units] if once == "once" => {
            return run_once(job, units.parse().expect("a number of units"));
        }
        [small, job, times] if small == "small" => {
            return (0..times.parse().expect("a number of times"))
                .for_each(|_: u32| job_named(job)(SMALL_TEST));
        }
        [test, ..] if test == real_logs::TEST => return own_process::be_the_harness(),
        _ => arguments.first().cloned().unwrap_or_default(),
    };
    println!("{} build, median of {ROUNDS} rounds", if IS_DEBUG { "debug" } else { "release" });

    let large = Work { units: 100_000, assertions: 1, threads: 1 };
    let rows: &[(&str, &dyn Fn())] = &[
        ("a whole test on real logs", &|| real_logs::run_in_another_process(&[])),
        #[cfg(feature = "contract")]
        ("a contract of 1,000 entries", &|| real_logs::run_in_another_process(&["contract"])),
        ("100,000 units, 1 assertion", &|| against_others(large, 1)),
        ("100,000 units, 100 assertions", &|| against_others(Work { assertions: 100, ..large }, 1)),
        ("small test: 10 units, 3 assertions", &|| against_others(SMALL_TEST, 1000)),
        ("two threads, 100,000 units in all", &|| against_others(Work { threads: 2, ..large }, 1)),
        ("with a clock, 100,000 units", &|| {
            compare(1, &[("with", &|| jobs::timed(large)), ("without", &|| jobs::ours(large))])
        }),
        ("try_assert after every unit", &|| tenfold(100_000, &jobs::polling)),
        ("logs_contain after every unit", &|| tenfold(100_000, &jobs::polling_lines)),
        ("per, peaks and gaps after every unit", &|| {
            tenfold(100_000, &|units| jobs::polling_shapes(units, false))
        }),
        ("the same, each unit a level deeper", &|| {
            tenfold(10_000, &|units| jobs::polling_shapes(units, true))
        }),
        ("growth: a value and an event for each row", &|| tenfold(10_000, &growth::a_value_for_each_row)),
        ("growth: a new assertion in each turn", &|| tenfold(10_000, &growth::an_assertion_for_each_turn)),
        ("growth: per over nested requests", &|| tenfold(10_000, &growth::nested_requests)),
        ("growth: per over overlapping requests", &|| tenfold(10_000, &growth::overlapping_requests)),
        ("growth: 1,000 absences over 1,000 events", &|| {
            compare(
                1,
                &[
                    ("with the lints", &|| growth::many_absences(true)),
                    ("without", &|| growth::many_absences(false)),
                ],
            )
        }),
        ("100,000 scopes in turn", &many_scopes),
        ("own_process!", &with_own_process),
        ("peak memory", &peak_memory),
        // Last, because its callsites stay and slow down every later dispatcher.
        ("opening among 1,000 callsites and 31 other tests", &opening_in_a_crowd),
    ];
    for (title, run) in rows.iter().filter(|(title, _)| title.contains(&wanted)) {
        println!("\n{title}");
        run();
    }
}

fn run_once(job: &str, units: usize) {
    match job {
        "polling" => jobs::polling(units),
        "polling-lines" => jobs::polling_lines(units),
        "polling-shapes" => jobs::polling_shapes(units, false),
        "polling-deep" => jobs::polling_shapes(units, true),
        "registry" => jobs::registry(units),
        "rows" => growth::a_value_for_each_row(units),
        "turns" => growth::an_assertion_for_each_turn(units),
        "nested" => growth::nested_requests(units),
        "overlapping" => growth::overlapping_requests(units),
        "absences" => growth::many_absences(units > 0),
        _ => job_named(job)(Work { units, assertions: 1, threads: 1 }),
    }
}

fn job_named(name: &str) -> fn(Work) {
    match name {
        "ours" => jobs::ours,
        "timed" => jobs::timed,
        "bare" => jobs::bare,
        "fluent" => jobs::fluent,
        "capture" => jobs::capture,
        _ => panic!("there is no such job: see `run_once` and `job_named`"),
    }
}

/// Without `arguments` it times every test. With `TEST ours|fmt SPANS TIMES` it only runs one of them.
fn on_real_logs(arguments: &[String]) {
    #[cfg(feature = "contract")]
    if arguments == ["contract"] {
        return with_a_contract();
    }
    for test in &real_logs::TESTS {
        match arguments {
            [name, ..] if name != test.name => {}
            [_, job, spans, times] => {
                let run = if job == "fmt" { real_logs::Test::fmt } else { real_logs::Test::ours };
                (0..times.parse().expect("a number of times"))
                    .for_each(|_: u32| run(test, spans.parse().expect("a number of spans")));
            }
            _ => {
                for &spans in test.sizes {
                    println!(" {}, {spans} spans", test.title);
                    compare(
                        repeats_for(spans),
                        &[
                            ("tracing-span-assertions", &|| test.ours(spans)),
                            ("fmt into a buffer", &|| test.fmt(spans)),
                        ],
                    );
                    if spans == real_logs::SPANS {
                        tenfold(10 * spans, &|spans| test.ours(spans));
                    }
                }
            }
        }
    }
}

/// A small test is run many times in each round, so that the round is long enough to time.
fn repeats_for(spans: usize) -> u32 {
    (real_logs::SPANS / spans) as u32
}

#[cfg(feature = "contract")]
fn with_a_contract() {
    let (contract, plain) = (contract::Contract::write(), &real_logs::TESTS[0]);
    for spans in [20, real_logs::SPANS] {
        println!(" {spans} spans");
        compare(
            repeats_for(spans),
            &[("with the contract", &|| contract.test(spans)), ("without", &|| plain.ours(spans))],
        );
    }
    println!(" 20 spans, as the first test of a process");
    compare(
        5,
        &[("parsing the file", &|| contract.test_with_first_read(20)), ("without", &|| plain.ours(20))],
    );
}

fn against_others(work: Work, repeats: u32) {
    compare(
        repeats,
        &[
            ("tracing-span-assertions", &|| jobs::ours(work)),
            ("bare Registry", &|| jobs::bare(work)),
            ("tracing-fluent-assertions", &|| jobs::fluent(work)),
            ("tracing-capture", &|| jobs::capture(work)),
        ],
    );
}

fn with_own_process() {
    let in_a_thread = |is_moved| move || own_process::run_test(is_moved);
    compare(20, &[("a test with the macro", &in_a_thread(true)), ("the same without", &in_a_thread(false))]);
}

fn tenfold(units: usize, job: &dyn Fn(usize)) {
    compare(1, &[(&format!("{units} units"), &|| job(units)), ("a tenth of them", &|| job(units / 10))]);
}

/// Prints each job's median time, and the median ratio of the first job's time to it.
fn compare(repeats: u32, jobs: &[(&str, &dyn Fn())]) {
    print_rounds(jobs.iter().map(|(name, _)| *name), || {
        jobs.iter().map(|(_, job)| time(repeats, job)).collect()
    });
}

fn opening_in_a_crowd() {
    fn among_its_like<T>(open: fn() -> T) -> f64 {
        crowd::among_others(open, || time(50, &|| drop(open())))
    }
    let round = || vec![among_its_like(SpanAssertions::scope), among_its_like(jobs::open_bare)];
    print_rounds(["tracing-span-assertions", "bare Registry"].into_iter(), round);
}

fn print_rounds<'a>(names: impl Iterator<Item = &'a str>, round: impl Fn() -> Vec<f64>) {
    round();
    let rounds: Vec<_> = (0..ROUNDS).map(|_| round()).collect();
    for (index, name) in names.enumerate() {
        let taken = Duration::from_secs_f64(median(rounds.iter().map(|times| times[index])));
        let ratio = median(rounds.iter().map(|times| times[0] / times[index]));
        let ratio = if index == 0 { String::new() } else { format!("   first row / this: {ratio:.2}") };
        println!("  {name:27}{taken:>9.1?}{ratio}");
    }
}

fn time(repeats: u32, job: &dyn Fn()) -> f64 {
    // The allocator tidies up after one job at the next large request, which must not be timed.
    drop(black_box(Vec::<u8>::with_capacity(64 << 10)));
    let start = Instant::now();
    (0..repeats).for_each(|_| job());
    start.elapsed().as_secs_f64() / f64::from(repeats)
}

fn median(samples: impl Iterator<Item = f64>) -> f64 {
    let mut samples: Vec<_> = samples.collect();
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

fn many_scopes() {
    let scope = || jobs::ours(Work { units: 1, assertions: 1, threads: 1 });
    let thousand = || median((0..1000).map(|_| time(1, &scope)));
    let first = thousand();
    let usage = memory::measure(|| (0..98_000).for_each(|_| scope()));
    println!("  last thousand / first thousand: {:.2}", thousand() / first);
    println!("  bytes left allocated: {}", usage.left);
}

fn peak_memory() {
    let million = Work { units: 1_000_000, assertions: 1, threads: 1 };
    let jobs: [(&str, &dyn Fn()); 3] = [
        ("a scope, 1,000,000 units", &|| jobs::ours(million)),
        ("tracing-capture, 1,000,000 units", &|| jobs::capture(million)),
        ("a registry, 2,000,000 units", &|| jobs::registry(2_000_000)),
    ];
    for (name, job) in jobs {
        println!("  {name:34}{:>7.1} MiB", memory::measure(job).peak as f64 / f64::from(1 << 20));
    }
}
