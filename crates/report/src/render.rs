//! Turns a page into HTML of bounded size.

use minijinja::value::{Serde, Value};
use minijinja::{Environment, context};

use crate::text::shorten;
use crate::{Error, Page};

const MOST_BYTES: usize = 4_900_000;
const MOST_ROWS: usize = 5000;
const MOST_DETAILS: usize = 1000;
const LONGEST_TEXT: usize = 2000;

impl Page {
    /// Long tables lose the details of their last rows, and then those rows, until the page is small
    /// enough to mail. The page says what it left out.
    pub fn to_html(&self) -> Result<String, Error> {
        let mut templates = Environment::new();
        templates.add_filter("brief", |text: &str| shorten(text, LONGEST_TEXT));
        templates.add_template("page.html", include_str!("../assets/page.html"))?;
        templates.add_template("blocks.html", include_str!("../assets/blocks.html"))?;
        templates.add_template("map.html", include_str!("../assets/map.html"))?;
        let page = Value::from(Serde(self));
        let (mut most_rows, mut most_details) = (MOST_ROWS, MOST_DETAILS);
        loop {
            let html = templates.get_template("page.html")?.render(context! {
                page => page.clone(),
                most_rows,
                most_details,
                style => include_str!("../assets/page.css"),
                script => include_str!("../assets/page.js"),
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
