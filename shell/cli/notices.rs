//! `uypo notices`.

use crate::console::Console;
use crate::failure::{Failure, Status};

/// Print the licence of WordNet, whose data is built in
#[derive(clap::Args)]
pub struct Notices {}

impl Notices {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        console.say(uypo_engine::WORDNET_NOTICE.trim_end())?;
        Ok(Status::Done)
    }
}
