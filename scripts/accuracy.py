"""Scores flowtwin on a folder of train/test pairs.

Each subfolder holds `train.*` and `test.*`, the earlier and the later cases of one log. An optional
`peers.json` beside them gives other tools' distances as {log: {tool: {distance: value}}}.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

# Added to both sides of a ratio, so that differences too small to matter do not decide it.
SLACK = {"ngd": 0.02, "aed": 1.0, "ced": 0.1, "red": 1.0, "car": 1.0, "ctd": 1.0}


def flowtwin(binary: Path, *arguments: object) -> Any:
    command = [str(binary), *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr.strip())
    return json.loads(done.stdout)


def validations(binary: Path, model: Path, log: Path, runs: int) -> list[Any]:
    """Simulates as many cases as the log has, from when it begins, with each of some seeds."""
    summary = flowtwin(binary, "inspect", log)
    simulated = model.with_name("simulated.csv")
    like_log = ("--cases", summary["cases"], "--start", summary["period"]["start"], "-o", simulated)
    results = []
    for seed in range(runs):
        flowtwin(binary, "simulate", model, "--seed", seed, *like_log)
        results.append(flowtwin(binary, "validate", log, simulated))
    return results


def score(binary: Path, pair: Path, runs: int) -> tuple[dict[str, float], float]:
    """The mean distances to the test log, and the error in mean flow time on the training log."""
    train, test = (next(pair.glob(f"{part}.*")) for part in ("train", "test"))
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch) / "model.json"
        flowtwin(binary, "discover", train, "-o", model)
        unseen, fitted = (validations(binary, model, log, runs) for log in (test, train))
    flow_times = [run["second_pass"][-1]["overall"] for run in fitted]
    error = fmean(time["simulated"] / time["real"] for time in flow_times) - 1
    return {name: fmean(run["distances"][name] for run in unseen) for name in SLACK}, error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=5, help="simulations of each log (default: 5)")
    options = parser.parse_args()
    pairs = sorted(path.parent for path in options.folder.glob("*/train.*") if any(path.parent.glob("test.*")))
    if not pairs:
        parser.error(f"{options.folder} has no subfolder with train.* and test.*")
    peers_file = options.folder / "peers.json"
    peers = json.loads(peers_file.read_text(encoding="utf-8")) if peers_file.exists() else {}

    print("| log |", " | ".join(SLACK), "| as-is flow time |\n|---|" + "--:|" * (len(SLACK) + 1))
    ratios = []
    for pair in pairs:
        distances, error = score(options.binary, pair, options.runs)
        cells = []
        for name, ours in distances.items():
            best = min((tool[name] for tool in peers.get(pair.name, {}).values()), default=None)
            cells.append(f"{ours:.2f}" if best is None else f"{ours:.2f} / {best:.2f}")
            ratios += [] if best is None else [(ours + SLACK[name]) / (best + SLACK[name])]
        print(f"| {pair.name} |", " | ".join(cells), f"| {error:+.0%} |", flush=True)
    if ratios:
        won = sum(ratio <= 1 for ratio in ratios)
        print(f"\nAgainst the best peer in each cell: {geometric_mean(ratios):.2f}, {won} of {len(ratios)} cells won.")


if __name__ == "__main__":
    main()
