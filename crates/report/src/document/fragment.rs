//! A document as part of another page.

use crate::{Document, Error};

impl Document {
    pub const STYLE: &str = include_str!("../../assets/page.css");
    pub const SCRIPT: &str = include_str!("../../assets/page.js");

    /// The answer and the sections. Names from a log are escaped, so only the template can hold these tags.
    pub fn to_html_fragment(&self) -> Result<String, Error> {
        let page = self.to_html()?;
        let inside = page.split_once("<main>").and_then(|(_, rest)| rest.split_once("</main>"));
        Ok(inside.map_or("", |(inside, _)| inside).to_owned())
    }
}
