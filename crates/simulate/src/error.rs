//! Why a simulation cannot start or cannot go on.

use jiff::Timestamp;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Model(#[from] flowtwin_model::Error),
    #[error("deadlock: case {case} waits for ever at {places}")]
    Deadlock { case: String, places: String },
    #[error(
        "case {case} cannot leave \"{node}\": no guard of its flows holds; add a flow with probability 0 as the default"
    )]
    NoOpenFlow { case: String, node: String },
    #[error(
        "endless loop: case {case} is at \"{node}\" after {steps} steps; if that is meant, raise --max-case-steps"
    )]
    EndlessLoop { case: String, node: String, steps: u64 },
    #[error("nobody is left to do \"{activity}\" at {at}: all its resources have left")]
    Unstaffed { activity: String, at: Timestamp },
    #[error(
        "only {arrived} cases ever arrive: the arrivals' calendar, profile and levels leave no time for more"
    )]
    ArrivalsEnd { arrived: u64 },
    #[error("the simulation reaches the year 9999; check the model's durations and its effects of workload")]
    EndOfTime,
    #[error("the simulation takes more than {0} events; simulate fewer cases or raise --max-events")]
    TooManyEvents(u64),
    #[error(
        "more than {0} work items are open at once, so the process is overloaded; simulate fewer cases or raise --max-open-items"
    )]
    TooManyOpenItems(u64),
    #[error("the simulation was cancelled")]
    Cancelled,
    #[error("the state of case {case} does not fit the model: {cause}")]
    State { case: String, cause: String },
}
