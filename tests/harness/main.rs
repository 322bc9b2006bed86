//! What depends on the test harness. The ignored tests are subjects, which the others run and watch.

mod causes;
mod every_thread;
mod printing;
mod run;
mod verdicts;
