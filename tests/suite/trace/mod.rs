//! The views of a trace, and its drawing.

mod drawing_format_1;
mod drawing_options;
mod views;
