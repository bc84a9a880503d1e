//! The pages of `compare`, `forecast` and pipelines.

use flowtwin_report::{Answer, Note, Page, Section, Tone};
use jiff::tz::TimeZone;

use super::risks::risk;
use super::{Origin, future, scenarios, sentence};
use crate::forecast::Forecast;
use crate::study::{Heading, Results};

/// What was asked of a model.
#[derive(Clone, Copy, Default)]
pub struct Additions<'a> {
    pub study: Option<&'a Results>,
    pub forecast: Option<(&'a Forecast, &'a TimeZone)>,
}

impl Additions<'_> {
    pub(super) fn sections(self) -> Vec<Section> {
        let forecast =
            self.forecast.into_iter().flat_map(|(forecast, zone)| future::sections(forecast, zone));
        forecast.chain(self.study.into_iter().flat_map(scenarios::sections)).collect()
    }

    pub(super) fn risks(self) -> Vec<Note> {
        let of_study = self
            .study
            .iter()
            .flat_map(|study| &study.findings.warnings)
            .map(|warning| risk("The runs", sentence(warning)));
        let of_state = self
            .forecast
            .iter()
            .flat_map(|(forecast, _)| &forecast.warnings)
            .map(|warning| risk("The open cases", sentence(warning)));
        let few = self.forecast.filter(|(forecast, _)| forecast.replications < 20);
        let few = few.map(|(forecast, _)| {
            risk(
                "Few subruns",
                format!("{} futures are too few to place the bands; use 50 or more.", forecast.replications),
            )
        });
        of_study.chain(of_state).chain(few).collect()
    }
}

/// `notes` are those of the model.
pub fn page(asked: Additions, heading: &Heading, notes: &[String], origin: &Origin) -> Page {
    let answer = asked
        .forecast
        .map(|(forecast, zone)| future::answer(forecast, zone))
        .or(asked.study.map(scenarios::answer));
    let kind = if asked.forecast.is_some() { "What next" } else { "What if" };
    let mut sections = asked.sections();
    sections.push(
        origin.section(
            asked.risks(),
            vec![("The study", heading.notes.clone()), ("The model", notes.to_vec())],
        ),
    );
    Page {
        title: if heading.name.is_empty() {
            format!("{kind}: {}", origin.subject)
        } else {
            heading.name.clone()
        },
        subtitle: "These figures are simulated, and as good as the model that they come from.".into(),
        answer: answer.unwrap_or(Answer {
            tone: Tone::Neutral,
            headline: String::new(),
            text: String::new(),
            lists: Vec::new(),
            facts: Vec::new(),
        }),
        sections,
    }
}
