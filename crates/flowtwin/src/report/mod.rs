//! What each command's HTML page says. The report crate draws it.

mod checks;
mod decision;
mod future;
mod likeness;
mod main_page;
mod map;
mod origin;
mod pace;
mod people;
mod portrait;
mod risks;
mod scenarios;
mod time;
mod trust;

use flowtwin_model::units;
use flowtwin_report::Cell;

pub use decision::{Additions, page as decision_page};
pub use main_page::{MainPage, validation_page};
pub use origin::Origin;
pub use pace::page as workload_page;
pub use portrait::{Portrait, Portraits};

const LOG: &str = "Log";
const SIMULATION: &str = "Simulation";

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A message of the terminal as a sentence.
fn sentence(text: &str) -> String {
    capitalised(text) + if text.ends_with(['.', '?', '!']) { "" } else { "." }
}

fn whole(count: usize) -> Cell {
    Cell::number(count as f64, |_| units::count(count as u64))
}
