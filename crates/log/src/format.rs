//! The file formats of logs.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Xes,
    Mxml,
    Csv,
    Parquet,
    Workbook,
    Json,
    Ocel,
    /// A polars frame in memory.
    Frame,
}

impl Format {
    pub(crate) fn has_traces(self) -> bool {
        matches!(self, Self::Xes | Self::Mxml)
    }

    /// Whether the file says which values are numbers, so that its text is never taken for one.
    pub(crate) fn has_types(self) -> bool {
        matches!(self, Self::Xes | Self::Parquet | Self::Frame)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Xes => "XES",
            Self::Mxml => "MXML",
            Self::Csv => "CSV",
            Self::Parquet => "Parquet",
            Self::Workbook => "workbook",
            Self::Json => "JSON",
            Self::Ocel => "OCEL",
            Self::Frame => "data frame",
        })
    }
}
