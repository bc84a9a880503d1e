"""The exceptions, warnings and records that the compiled module makes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Diagnostic:
    """Something that was guessed, assumed or left out, or a reason why a result may mislead.

    Attributes:
        kind: What it is about, such as "no_steady_state". Go by this, since the message may be reworded.
        severity: A note says what was done, and a warning why a result may mislead.
        message: The same in plain words.
        subject: The one part that it concerns, such as ("activity", "Pay").
    """

    kind: str
    severity: Literal["note", "warning"]
    message: str
    subject: tuple[str, str] | None


@dataclass(frozen=True)
class Estimate:
    """A mean over runs. Lengths of time are seconds.

    Attributes:
        mean: The mean of the runs' values.
        half_width: Of the confidence interval, which covers only the chance of the simulation.
        plausible: The range over all models that the log allows, if the model has such alternatives.
        verdict: For a difference: "higher", "lower", "not_significant", "same" or "untested".
    """

    mean: float
    half_width: float | None
    plausible: tuple[float, float] | None
    verdict: str | None


class FlowtwinWarning(UserWarning):
    """A reason why a result may mislead. `diagnostic` has its kind and subject."""

    diagnostic: Diagnostic


class FlowtwinNote(FlowtwinWarning):
    """What was guessed about an input, assumed for it, or found wrong in its data."""


class Error(Exception):
    """Why an input was refused or a run failed. `file` is the input at fault, if it is one file."""

    file: Path | None = None


class OptionsError(Error, ValueError):
    """An option has a value that is out of range, or makes no sense with the others."""


class LogError(Error):
    """A log cannot be read, or no model can be fitted to it."""


class ModelError(Error):
    """A model, a scenario or a pipeline is faulty."""


class DesignError(Error):
    """Another tool's design, organisation or state file is faulty."""


class SimulationError(Error):
    """A run met a deadlock, or reached one of its limits."""


class ExperimentError(Error):
    """A comparison, a forecast or a merge cannot be made of these inputs."""


class OutputError(Error):
    """A result cannot be drawn or written."""
