//! A member of the workspace whose tests reach the code of another.

#[tracing::instrument(err)]
pub fn checkout(order: u32) -> Result<(), String> {
    if order == 0 {
        return Err("no such order".to_owned());
    }
    mailer::send(1);
    Ok(())
}
