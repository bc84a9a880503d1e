//! Why an experiment cannot be run.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Model(#[from] flowtwin_model::Error),
    #[error(transparent)]
    Simulate(#[from] flowtwin_simulate::Error),
    #[error(transparent)]
    Replay(#[from] flowtwin_discover::Error),
    #[error(transparent)]
    Calibrate(#[from] flowtwin_calibrate::Error),
    /// A simulated log cannot be written.
    #[error(transparent)]
    Write(#[from] std::io::Error),
    #[error("in \"{variant}\": {cause}")]
    Run { variant: String, cause: flowtwin_simulate::Error },
    /// One forecast of a back-test failed.
    #[error("at {time}: {cause}")]
    At { time: String, cause: Box<Self> },
    #[error("{0}")]
    Settings(String),
    /// The running cases cannot be taken from a log or a WFState file.
    #[error("{0}")]
    State(String),
    #[error("{0}")]
    Shards(String),
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Settings(otherwise.to_owned())) }
}
