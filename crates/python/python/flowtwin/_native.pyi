from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta, tzinfo
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, final, type_check_only

import pandas
import polars
import pyarrow
from typing_extensions import Self, Unpack, disjoint_base

from flowtwin._types import Diagnostic, Estimate

__all__ = [
    "Assessment",
    "Backtest",
    "Comparison",
    "Discovery",
    "Events",
    "Explanation",
    "Forecast",
    "Log",
    "Model",
    "Pipeline",
    "PipelineResults",
    "Report",
    "Scenario",
    "Shard",
    "Simplification",
    "Simulation",
    "Study",
    "Table",
    "Validation",
    "Workload",
    "__version__",
    "_execute",
    "_restore",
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
__version__: str

@type_check_only
class _ArrowTable(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...

@type_check_only
class _Executor(Protocol):
    def submit(self, function: Callable[[int, int], Shard], number: int, of: int, /) -> Any: ...

_Path: TypeAlias = str | PathLike[str]
_Names: TypeAlias = str | Iterable[str]
_Duration: TypeAlias = str | timedelta
_Moment: TypeAlias = str | date
_Share: TypeAlias = str | float
_Progress: TypeAlias = bool | Callable[[str, int, int | None], object]
_Source: TypeAlias = _Path | Iterable[_Path] | bytes | _ArrowTable | pandas.DataFrame
_Scenario: TypeAlias = Scenario | Mapping[str, Any] | _Path
_Scenarios: TypeAlias = Mapping[str, _Scenario | Model] | Iterable[_Scenario] | Scenario | _Path

@type_check_only
class _Limits(TypedDict, total=False):
    max_events: int | None
    max_case_steps: int | None
    max_open_items: int | None

@type_check_only
class _Reading(TypedDict, total=False):
    case_column: _Names | None
    activity_column: _Names | None
    resource_column: str | None
    lifecycle_column: str | None
    instance_column: str | None
    enabled_column: str | None
    start_column: str | None
    end_column: str | None
    duration_column: str | None
    duration_unit: Literal["milliseconds", "seconds", "minutes", "hours", "days"] | None
    sort_column: str | None
    step_column: _Names | None
    object_type: str | None
    timezone: str | tzinfo | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    time_format: str | None
    delimiter: str | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
    part: str | None
    drop_duplicates: bool
    strict: bool
    pseudonymise: bool
    max_nesting: int | None
    max_field_mb: int | None
    max_columns: int | None
    max_unpacked_mb: int | None
    from_: _Moment | None
    until: _Moment | None
    where: _Names | None
    rename_activity: Mapping[str, str] | _Names | None
    keep_activity: _Names | None
    drop_activity: _Names | None
    starts_with: _Names | None
    ends_with: _Names | None
    system: _Names | None
    settings: _Path | None
    progress: _Progress | None

@type_check_only
class _Fitting(TypedDict, total=False):
    design: _Path | bytes | None
    org: _Path | bytes | None
    known: Mapping[str, Any] | _Path | None
    seed: int | None
    progress: _Progress | None

@type_check_only
class _Comparing(_Limits, total=False):
    sensitivity: bool
    staffing: bool
    staff_for: _Share | None
    candidate: _Names | None
    cases: int | None
    duration: _Duration | None
    start: _Moment | None
    warm_up: _Duration | Literal[0] | None
    replications: int | None
    batches: int | None
    precision: _Share | None
    confidence: _Share | None
    deadline: _Duration | None
    seed: int | None

@type_check_only
class _Futures(_Limits, total=False):
    horizon: _Duration | None
    end_activity: _Names | None
    replications: int | None
    seed: int | None
    progress: _Progress | None

def read_log(source: _Source, *, name: str | None = None, **keywords: Unpack[_Reading]) -> Log: ...
def read_events(source: _Path | Iterable[_Path], **keywords: Unpack[_Reading]) -> Events: ...
def discover(log: _Source, *, simplify: _Share | None = None, **keywords: Unpack[_Fitting]) -> Model: ...
def assess(log: _Source, **keywords: Unpack[_Fitting]) -> Assessment: ...
def load_model(
    source: _Path | bytes, *, org: _Path | bytes | None = None, parameters: _Path | None = None
) -> Model: ...
def validate(real: _Source, simulated: _Source, *, progress: _Progress | None = None) -> Validation: ...
def workload(
    log: _Source,
    *,
    by: Literal["resource", "activity", "role"] | None = None,
    horizon: _Duration | None = None,
    no_simulation: bool = False,
    plain_regressions: bool = False,
    progress: _Progress | None = None,
) -> Workload: ...
def backtest(
    log: _Source,
    *,
    cuts: int | None = None,
    at: _Moment | Iterable[_Moment] | None = None,
    **keywords: Unpack[_Futures],
) -> Backtest: ...
def merge(shards: Iterable[Shard | _Path]) -> Comparison: ...
def schema() -> str: ...
def _execute(arguments: list[str]) -> int: ...
def _restore(class_: type[Report], forms: dict[str, Any], parts: dict[str, Any]) -> Report: ...

@final
class Model:
    def __new__(cls, content: str | Mapping[str, Any]) -> Self: ...
    @property
    def discovery(self) -> Discovery | None: ...
    @property
    def notes(self) -> list[str]: ...
    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]: ...
    def apply(self, scenario: _Scenario) -> Model: ...
    def validate(self, log: _Source, *, seed: int | None = None, progress: _Progress | None = None) -> Validation: ...
    def simulate(
        self,
        *,
        scenario: _Scenario | None = None,
        cases: int | None = None,
        start: _Moment | None = None,
        warm_up: _Duration | None = None,
        replications: int | None = None,
        deadline: _Duration | None = None,
        seed: int | None = None,
        progress: _Progress | None = None,
        **keywords: Unpack[_Limits],
    ) -> Simulation: ...
    def compare(
        self,
        scenarios: _Scenarios | None = None,
        *,
        executor: _Executor | None = None,
        shards: int | None = None,
        progress: _Progress | None = None,
        **keywords: Unpack[_Comparing],
    ) -> Comparison: ...
    def forecast(
        self,
        state: _Source,
        scenarios: _Scenarios | None = None,
        *,
        at: _Moment | None = None,
        deadline: _Duration | _Moment | None = None,
        empty_start: bool = False,
        **keywords: Unpack[_Futures],
    ) -> Forecast: ...
    def explain(self, *, seed: int | None = None, progress: _Progress | None = None) -> Explanation: ...
    def simplify(
        self, keep: _Share | None = None, *, seed: int | None = None, progress: _Progress | None = None
    ) -> Simplification: ...
    def to_json(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...
    def to_text(self, format: Literal["bpmn", "pnml", "dot", "svg", "json"]) -> str: ...
    def save(self, path: _Path) -> None: ...
    def export(self, path: _Path, *, prosimos: bool = False, bimp: bool = False) -> None: ...
    def _repr_html_(self) -> str | None: ...

@final
class Scenario:
    def __new__(cls, changes: str | Mapping[str, Any] | Model, name: str | None = None) -> Self: ...
    @staticmethod
    def load(path: _Path) -> Scenario: ...
    @property
    def name(self) -> str: ...
    def __getnewargs__(self) -> tuple[str | Model, str]: ...

@final
class Study:
    def __new__(cls, model: Model, scenarios: _Scenarios | None = None, **keywords: Unpack[_Comparing]) -> Self: ...
    def run(
        self, *, executor: _Executor | None = None, shards: int | None = None, progress: _Progress | None = None
    ) -> Comparison: ...
    def run_shard(self, number: int, of: int, *, progress: _Progress | None = None) -> Shard: ...
    def __getnewargs_ex__(self) -> tuple[tuple[Model, list[Scenario]], dict[str, Any]]: ...

@final
class Pipeline:
    def __new__(
        cls, path: _Path, *, content: str | Mapping[str, Any] | None = None, **keywords: Unpack[_Limits]
    ) -> Self: ...
    @property
    def inputs(self) -> list[Path]: ...
    def run(self, *, progress: _Progress | None = None) -> PipelineResults: ...
    def run_on(
        self, executor: _Executor, *, shards: int | None = None, progress: _Progress | None = None
    ) -> Comparison: ...
    def run_shard(self, number: int, of: int, *, progress: _Progress | None = None) -> Shard: ...
    def __getnewargs_ex__(self) -> tuple[tuple[Path], dict[str, Any]]: ...

@final
class Shard:
    def __new__(cls, json: str) -> Self: ...
    def to_json(self) -> str: ...
    def save(self, folder: _Path) -> Path: ...
    def __getnewargs__(self) -> tuple[str]: ...

@final
class Table:
    def __new__(cls, data: _ArrowTable | pandas.DataFrame) -> Self: ...
    @property
    def columns(self) -> list[str]: ...
    def to_pandas(self) -> pandas.DataFrame: ...
    def to_polars(self) -> polars.DataFrame: ...
    def to_arrow(self) -> pyarrow.Table: ...
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...
    def __len__(self) -> int: ...
    def __getnewargs__(self) -> tuple[pyarrow.Table]: ...

@final
class Events:
    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]: ...
    def table(self) -> Table: ...
    def to_pandas(self) -> pandas.DataFrame: ...
    def to_polars(self) -> polars.DataFrame: ...
    def to_arrow(self) -> pyarrow.Table: ...
    def write(self, path: _Path) -> None: ...

@disjoint_base
class Report:
    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]: ...
    @property
    def tables(self) -> list[str]: ...
    def table(self, name: str | None = None) -> Table: ...
    def to_pandas(self, table: str | None = None) -> pandas.DataFrame: ...
    def to_polars(self, table: str | None = None) -> polars.DataFrame: ...
    def to_arrow(self, table: str | None = None) -> pyarrow.Table: ...
    def to_json(self) -> str: ...
    def to_dict(self) -> dict[str, Any]: ...
    def to_html(self) -> str: ...
    def save(self, folder: _Path) -> None: ...
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...
    def _repr_html_(self) -> str: ...

@final
class Log(Report):
    @property
    def cases(self) -> int: ...
    @property
    def work_items(self) -> int: ...
    @property
    def activities(self) -> list[str]: ...
    @property
    def resources(self) -> list[str]: ...
    @property
    def settings(self) -> str: ...
    def to_pm4py(self) -> pandas.DataFrame: ...
    def write(self, path: _Path) -> None: ...

@final
class Discovery(Report): ...

@final
class Assessment(Report):
    @property
    def model(self) -> Model: ...

@final
class Explanation(Report): ...

@final
class Simplification(Report):
    @property
    def model(self) -> Model: ...
    @property
    def moves_kept(self) -> float: ...

@final
class Validation(Report):
    @property
    def grade(self) -> str: ...

@final
class Simulation(Report):
    def figure(self, kpi: str = "flow_time") -> Estimate: ...
    def log(self) -> Log: ...
    def write_log(self, path: _Path) -> None: ...

@final
class Comparison(Report):
    @property
    def scenarios(self) -> list[str]: ...
    def figure(self, scenario: str, kpi: str = "flow_time") -> Estimate: ...
    def difference(self, scenario: str, kpi: str = "flow_time") -> Estimate: ...

@final
class Forecast(Report):
    @property
    def open_cases(self) -> int: ...
    def flow_time(self, scenario: str = "as-is") -> Estimate: ...
    def write_log(self, path: _Path) -> None: ...

@final
class Backtest(Report): ...

@final
class Workload(Report):
    def to_csv(self) -> str: ...

@final
class PipelineResults(Report):
    @property
    def model(self) -> Model: ...
    @property
    def assessment(self) -> Assessment | None: ...
    @property
    def comparison(self) -> Comparison | None: ...
    @property
    def forecast(self) -> Forecast | None: ...
