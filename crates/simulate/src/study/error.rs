//! Why a study cannot be run or merged.

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Model(#[from] flowtwin_model::Error),
    #[error("in \"{variant}\": {cause}")]
    Run { variant: String, cause: crate::Error },
    #[error("{0}")]
    Settings(String),
    #[error("{0}")]
    Shards(String),
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Settings(otherwise.to_owned())) }
}
