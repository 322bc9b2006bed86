//! The whole text of reports, for tests broken in the ways that people break them.

mod causes;
mod counts;
mod hints;
mod meanings;
mod names;
mod places;
mod pointing;
mod readme;
mod sequences;
mod shapes;
mod size;
mod values;

use tracing::field::Empty;
use tracing::{Span, info, info_span, instrument, warn};

/// Returns a span that is still open.
#[instrument(target = "shop")]
fn checkout(order: u32) -> Span {
    let charge = info_span!(target: "shop::pay", "charge", amount = 25, currency = "EUR", receipt = Empty);
    charge.in_scope(|| {
        warn!(target: "shop::pay", attempt = 1, "card declined, retrying");
        info!(target: "shop::pay", attempt = 2, "payment accepted");
    });
    drop(charge);
    info_span!(target: "shop", "receipt")
}
