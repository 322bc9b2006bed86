//! A member of the workspace that another one calls.

pub fn send(count: usize) {
    tracing::info!("sent {count} mails");
}

#[cfg(test)]
mod tests {
    #[test]
    fn sends() {
        let spans = tracing_span_assertions::SpanAssertions::scope();
        spans.contract("../telemetry.toml").mandatory();
        tracing::info_span!("of the test").in_scope(|| super::send(2));
    }
}
