//! Turns a document into HTML of bounded size.

use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use crate::document::names::shorten;
use crate::{Block, Document, Error, List, Section, Tone, sentence};

const MOST_BYTES: usize = 4_900_000;
const MOST_ROWS: usize = 5000;
const MOST_DETAILS: usize = 1000;
const LONGEST_TEXT: usize = 2000;

impl Document {
    /// Long tables lose the details of their last rows, and then those rows, until the page is small
    /// enough to mail. The page says what it left out.
    pub fn to_html(&self) -> Result<String, Error> {
        let mut templates = Environment::new();
        templates.add_filter("brief", |text: &str| shorten(text, LONGEST_TEXT));
        templates.add_template("page.html", include_str!("../../assets/page.html"))?;
        templates.add_template("blocks.html", include_str!("../../assets/blocks.html"))?;
        templates.add_template("map.html", include_str!("../../assets/map.html"))?;
        let mut answer = self.answer.clone();
        let warnings = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_warning());
        let items = warnings.map(|warning| sentence(&warning.message)).collect::<Vec<_>>();
        if answer.tone == Tone::Neutral && !items.is_empty() {
            answer.tone = Tone::Caution;
        }
        if answer.headline.is_empty() && !items.is_empty() {
            answer.headline = "Read these figures with care".into();
        }
        answer.lists.push(List { title: "Warnings".into(), tone: Tone::Caution, items });
        let is_drawn =
            |section: &&Section| section.blocks.iter().any(|block| !matches!(block, Block::InText(_)));
        let page = context! {
            title => self.title.as_str(),
            subtitle => self.subtitle.as_str(),
            answer => Value::from(Serde(&answer)),
            sections => Value::from(Serde(Vec::from_iter(self.sections.iter().filter(is_drawn)))),
        };
        let (mut most_rows, mut most_details) = (MOST_ROWS, MOST_DETAILS);
        loop {
            let html = templates.get_template("page.html")?.render(context! {
                page => page.clone(),
                most_rows,
                most_details,
                style => include_str!("../../assets/page.css"),
                script => include_str!("../../assets/page.js"),
            })?;
            if html.len() <= MOST_BYTES || most_rows == 0 {
                return Ok(html);
            }
            most_details = most_details * 3 / 4;
            if most_details < MOST_DETAILS / 2 {
                most_rows /= 2;
            }
        }
    }
}
