"""The package offers what the command line does, and says so in its signatures and docstrings."""

import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

import flowtwin
import pytest
from support import CLAIMS, command

# Results are returned in Python, so these flags are methods of a result or arguments of their own.
NO_KEYWORDS = {"help", "json", "output", "report", "shard", "state", "save_settings", "case_table", "work_items"}
COUNTERPARTS: dict[str, list[Callable[..., object]]] = {
    "run": [flowtwin.assess, flowtwin.Pipeline],
    "inspect": [],
    "convert": [],
    "discover": [flowtwin.discover],
    "simulate": [flowtwin.Model.simulate, flowtwin.load_model],
    "validate": [flowtwin.validate],
    "workload": [flowtwin.workload],
    "compare": [flowtwin.Model.compare],
    "forecast": [flowtwin.Model.forecast],
    "backtest": [flowtwin.backtest],
    "export": [flowtwin.Model.export, flowtwin.Model.apply, flowtwin.Model.simplify, flowtwin.load_model],
    "explain": [flowtwin.Model.explain, flowtwin.load_model],
}


def keywords(function: Callable[..., object]) -> set[str]:
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY}


@pytest.mark.parametrize("name", COUNTERPARTS)
def test_every_flag_is_a_keyword(name: str) -> None:
    flags = {
        flag.replace("-", "_") for flag in re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", command(name, "-h"), re.MULTILINE)
    }
    functions = [flowtwin.read_log, *COUNTERPARTS[name]]
    offered = {each for function in functions for each in [function.__name__, *inspect.signature(function).parameters]}
    assert "help" in flags
    assert {flag for flag in flags - NO_KEYWORDS if not {flag, f"{flag}_", f"{flag}s"} & offered} == set()


def test_each_signature_lists_just_the_keywords_that_are_taken(model: flowtwin.Model, log: flowtwin.Log) -> None:
    study = flowtwin.Study(model)
    calls: list[tuple[Any, list[object]]] = [
        (flowtwin.read_log, [CLAIMS]),
        (flowtwin.discover, [log]),
        (flowtwin.assess, [log]),
        (flowtwin.load_model, [CLAIMS]),
        (flowtwin.validate, [log, log]),
        (flowtwin.workload, [log]),
        (flowtwin.backtest, [log]),
        (flowtwin.Pipeline, [CLAIMS]),
        (model.validate, [log]),
        (model.simulate, []),
        (model.compare, []),
        (model.explain, []),
        (model.simplify, []),
        (model.forecast, [log]),
        (study.run, []),
        (study.run_shard, [1, 1]),
    ]
    for function, arguments in calls:
        with pytest.raises(TypeError, match="it takes ") as refusal:
            function(*arguments, nonsense=1)
        assert set(str(refusal.value).split("it takes ")[1].split(", ")) == keywords(function), function


def public_names() -> Iterator[tuple[str, Any]]:
    for name in set(flowtwin.__all__) - {"__version__"}:
        yield name, (value := getattr(flowtwin, name))
        if isinstance(value, type) and value.__module__ == "flowtwin":
            yield from ((f"{name}.{key}", getattr(value, key)) for key in vars(value) if not key.startswith("_"))


def test_everything_has_a_docstring_that_names_its_keywords() -> None:
    for name, value in public_names():
        assert value.__doc__, name
        if callable(value) and getattr(value, "__text_signature__", None):
            # Some refer to another function for their keywords.
            others = re.findall(r"(?:arguments|keywords|those) of ([\w.]+\w)", value.__doc__)
            text = value.__doc__ + "".join(
                dict(public_names())[other].__doc__ for other in others if "." in other or hasattr(flowtwin, other)
            )
            assert {keyword for keyword in keywords(value) if not re.search(rf"\b{keyword}\b", text)} == set(), name


def test_the_package_offers_all_of_the_compiled_module() -> None:
    assert {name for name in flowtwin._native.__all__ if not name.startswith("_")} <= set(flowtwin.__all__)
    assert command("--version") == f"flowtwin {flowtwin.__version__}"
