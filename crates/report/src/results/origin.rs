//! What a page rests on, and how to make it again.

use crate::{Block, List, Note, Section, Tone, sentence};

#[derive(Debug, Clone)]
pub struct Origin {
    /// What the document is about: the name of the main input.
    pub subject: String,
    /// Absent where nothing is drawn at random.
    pub seed: Option<u64>,
}

impl Origin {
    /// The last section of every page. `assumptions` are lists under their headings.
    pub(super) fn section(&self, risks: Vec<Note>, assumptions: Vec<(&str, Vec<String>)>) -> Section {
        let lists = assumptions.into_iter().map(|(title, items)| {
            let items = items.iter().map(|item| sentence(item)).collect();
            Block::List(List { title: title.into(), tone: Tone::Neutral, items })
        });
        let mut record = Vec::from_iter(self.seed.map(|seed| ("Seed".to_owned(), seed.to_string())));
        record.push(("Version".into(), concat!("flowtwin ", env!("CARGO_PKG_VERSION")).into()));
        let title = if risks.is_empty() { "Assumptions" } else { "Risks and assumptions" };
        let blocks = [Block::Notes(risks)].into_iter().chain(lists).map(Block::on_page);
        Section {
            id: "assumptions",
            title: title.into(),
            blocks: blocks.chain([Block::Record(record)]).collect(),
        }
    }
}
