//! The document of a comparison, a forecast, or a pipeline that has either or both.

use flowtwin_experiment::forecast::Forecast;
use flowtwin_experiment::study::{Heading, Results};
use jiff::tz::TimeZone;

use super::{Origin, forecast, study};
use crate::{Document, Section};

/// What was asked of a model.
#[derive(Clone, Copy, Default)]
pub struct Experiments<'a> {
    pub study: Option<&'a Results>,
    pub forecast: Option<(&'a Forecast, &'a TimeZone)>,
}

impl Experiments<'_> {
    /// `notes` are those of the model.
    pub fn document(self, heading: &Heading, notes: &[String], origin: &Origin) -> Document {
        let answer = self.forecast.map(|(forecast, zone)| forecast::answer(forecast, zone));
        let kind = if self.forecast.is_some() { "What next" } else { "What if" };
        let assumptions = vec![("The study", heading.notes.clone()), ("The model", notes.to_vec())];
        Document {
            title: if heading.name.is_empty() {
                format!("{kind}: {}", origin.subject)
            } else {
                heading.name.clone()
            },
            subtitle: "These figures are simulated, and as good as the model that they come from.".into(),
            answer: answer.or(self.study.map(study::answer)).unwrap_or_default(),
            sections: self.sections().into_iter().chain([origin.section(Vec::new(), assumptions)]).collect(),
            ..Document::default()
        }
    }

    pub(super) fn sections(self) -> Vec<Section> {
        let forecast =
            self.forecast.into_iter().flat_map(|(forecast, zone)| forecast::sections(forecast, zone));
        forecast.chain(self.study.into_iter().flat_map(study::sections)).collect()
    }
}
