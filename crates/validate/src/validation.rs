//! The whole comparison of a real log with simulations of its model.

use flowtwin_log::WorkLog;
use flowtwin_model::units;
use serde::Serialize;

use crate::check::{ENOUGH, Logs};
use crate::{
    Aspect, Check, Distances, Finding, Grade, NaiveForecast, Profile, Recording, Status, Verdict, second_pass,
};

/// Logs whose sizes differ by more than this share are far apart in `ngd` for that reason alone.
const UNEQUAL_SIZE: f64 = 0.1;
const NO_STARTS: &str = "Without start times, waiting rests on an estimate in both logs, and the model's service \
                         times and staffing cannot be checked.";
const NO_RESOURCES: &str =
    "Without resources, nothing shows how the process would react to more work or fewer people.";

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Validation {
    pub verdict: Verdict,
    pub real_cases: usize,
    /// The mean over the replications, as are the distances.
    pub simulated_cases: usize,
    pub replications: usize,
    pub distances: Distances,
    /// The same distances between the earlier and the later half of the real log, as a yardstick.
    pub halves: Option<Distances>,
    /// For later cases held out.
    pub naive: Option<NaiveForecast>,
    /// Why a simulation exceeded its budget.
    pub cut_short: Option<String>,
    pub second_pass: Vec<Finding>,
    /// What limits the comparison.
    pub notes: Vec<String>,
}

/// A time that either lacks is estimated in both.
pub fn on_equal_terms(real: WorkLog, mut simulated: WorkLog) -> (WorkLog, WorkLog) {
    simulated.timezone = real.timezone.clone();
    let (of_real, of_simulated) = (Recording::of(&real), Recording::of(&simulated));
    (of_simulated.imitate(&real).unwrap_or(real), of_real.imitate(&simulated).unwrap_or(simulated))
}

impl Validation {
    /// The notes, without those on what the real log lacks, which fitting a model already warns of.
    pub fn notes_on_comparing(&self) -> impl Iterator<Item = &String> {
        self.notes.iter().filter(|note| ![NO_STARTS, NO_RESOURCES].contains(&note.as_str()))
    }

    pub fn status(&self, aspect: Aspect) -> Status {
        self.finding(aspect).map_or(Status::NotMeasured, |finding| finding.status)
    }

    /// The check of the mean.
    pub fn flow_time(&self) -> Option<&Check> {
        self.finding(Aspect::FlowTime)?.overall.as_ref()
    }

    fn finding(&self, aspect: Aspect) -> Option<&Finding> {
        self.second_pass.iter().find(|finding| finding.aspect == aspect)
    }

    /// For the cases that the model was calibrated on.
    pub fn discount_calibration(&mut self) {
        self.second_pass.iter_mut().for_each(Finding::discount_calibration);
        self.judge_again();
    }

    pub(crate) fn note_cut_short(&mut self, cause: String) {
        self.notes.push(format!("A simulation was cut short: {cause}."));
        self.cut_short = Some(cause);
        self.judge_again();
    }

    fn judge_again(&mut self) {
        self.verdict = Verdict::of(&self.second_pass);
        if self.cut_short.is_some() {
            self.verdict.grade = Grade::Poor;
        }
    }

    /// The simulated logs must imitate the [`Recording`] of the real one and have its time zone.
    pub fn of(real: &WorkLog, profile: &Profile, simulated: &[Profile]) -> Self {
        let (logs, halves) = (Logs { real: profile, simulated }, Distances::between_halves(real));
        let second_pass = second_pass::compare(logs, real.items.iter().any(|item| !item.start_estimated));
        let distances: Vec<_> =
            simulated.iter().map(|run| profile.signature.distances(&run.signature)).collect();
        let simulated_cases = simulated.iter().map(Profile::cases).sum::<usize>() / simulated.len().max(1);
        Self {
            verdict: Verdict::of(&second_pass),
            real_cases: profile.cases(),
            simulated_cases,
            replications: simulated.len(),
            distances: Distances::mean(&distances),
            halves,
            naive: None,
            cut_short: None,
            second_pass,
            notes: notes(real, logs, simulated_cases),
        }
    }
}

fn notes(real: &WorkLog, logs: Logs, simulated_cases: usize) -> Vec<String> {
    let mut notes = Vec::new();
    let real_cases = real.cases.len();
    if !logs.have_enough(|log| log.cases() as f64) {
        notes.push(format!("A verdict needs at least {ENOUGH} cases in each log."));
    } else if real_cases.abs_diff(simulated_cases) as f64 > UNEQUAL_SIZE * real_cases as f64 {
        let [real, simulated] = [real_cases, simulated_cases].map(|cases| units::count(cases as u64));
        notes.push(format!(
            "The numbers of cases differ ({real} real, {simulated} simulated), which raises ngd."
        ));
    }
    let period = &logs.real.arrivals.period;
    let is_apart =
        |run: &Profile| run.arrivals.period.start > period.end || run.arrivals.period.end < period.start;
    if !period.is_empty() && logs.simulated.iter().all(is_apart) {
        notes.push(
            "The logs cover different periods, which aed and car mostly measure; simulate with --start."
                .into(),
        );
    }
    if real.items.iter().all(|item| item.start_estimated) {
        notes.push(NO_STARTS.into());
    }
    if logs.real.resources.is_empty() {
        notes.push(NO_RESOURCES.into());
    }
    notes
}
