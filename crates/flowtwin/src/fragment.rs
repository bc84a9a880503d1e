//! Documents inside a page of your own.

use crate::{Document, Error};

impl Document {
    /// The style sheet that [fragments](Self::to_html_fragment) need.
    pub const STYLE: &str = flowtwin_report::Document::STYLE;

    /// A JavaScript module. Its `control(element)` makes the maps and tables inside that element work.
    pub const SCRIPT: &str = flowtwin_report::Document::SCRIPT;

    /// The `<section>` elements of its [page](Self::to_html), without any script. Their markup may change.
    ///
    /// ```
    /// use flowtwin::{Log, Report};
    ///
    /// let fragment = Log::read("../../sample-logs/claims.csv")?.document().to_html_fragment()?;
    /// assert!(fragment.trim().starts_with("<section") && fragment.trim().ends_with("</section>"));
    /// # Ok::<(), flowtwin::Error>(())
    /// ```
    pub fn to_html_fragment(&self) -> Result<String, Error> {
        Ok(self.0.to_html_fragment()?)
    }
}
