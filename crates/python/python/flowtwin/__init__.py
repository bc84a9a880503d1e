"""Turns an event log into a simulation model that behaves like the company.

    log = flowtwin.read_log(frame)    # a path, or a pandas, polars or pyarrow table
    model = flowtwin.discover(log)
    model.validate(log)               # shows its verdict and charts in a notebook
    model.compare({"busy": {"arrival_factor": 1.2}}).to_pandas()
    model.simulate(cases=1000).to_pandas()

Keywords are the flags of the `flowtwin` command with `_` for `-`, and give the same results. `None` means the
default. A length of time is text such as "2d" or "90m", or a timedelta. A moment is ISO text, a date or a datetime.
Lengths of time in results are seconds.

Long calls release the interpreter lock and stop on Ctrl-C. After half a second they show their progress in a
notebook or on a terminal. `progress=True` always shows it and `progress=False` never does. A function is called
with the stage's name, the steps done, and the number of steps or None.

Bad input raises an `Error`. Diagnostics are issued as `FlowtwinWarning`, and each result keeps its own.
"""

from flowtwin._native import (
    Assessment,
    Backtest,
    Comparison,
    Discovery,
    Events,
    Explanation,
    Forecast,
    Log,
    Model,
    Pipeline,
    PipelineResults,
    Report,
    Scenario,
    Shard,
    Simplification,
    Simulation,
    Study,
    Table,
    Validation,
    Workload,
    __version__,
    assess,
    backtest,
    discover,
    load_model,
    merge,
    read_events,
    read_log,
    schema,
    validate,
    workload,
)
from flowtwin._types import (
    DesignError,
    Diagnostic,
    Error,
    Estimate,
    ExperimentError,
    FlowtwinNote,
    FlowtwinWarning,
    LogError,
    ModelError,
    OptionsError,
    OutputError,
    SimulationError,
)

__all__ = [
    "Assessment",
    "Backtest",
    "Comparison",
    "DesignError",
    "Diagnostic",
    "Discovery",
    "Error",
    "Estimate",
    "Events",
    "ExperimentError",
    "Explanation",
    "FlowtwinNote",
    "FlowtwinWarning",
    "Forecast",
    "Log",
    "LogError",
    "Model",
    "ModelError",
    "OptionsError",
    "OutputError",
    "Pipeline",
    "PipelineResults",
    "Report",
    "Scenario",
    "Shard",
    "Simplification",
    "Simulation",
    "SimulationError",
    "Study",
    "Table",
    "Validation",
    "Workload",
    "__version__",
    "assess",
    "backtest",
    "discover",
    "load_model",
    "merge",
    "read_events",
    "read_log",
    "schema",
    "validate",
    "workload",
]
