"""Times flowtwin beside its peers, and prints the table of docs/performance.md.

The folder of logs must hold, at any depth, bpic12w/train.csv.gz, bpic17w/train.csv.gz, bpic2012.xes.gz and
the logs of WHOLE_LOGS.
"""

import argparse
import gzip
import json
import os
import random
import shutil
import subprocess
import tempfile
import time
import venv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

PEERS = ["simod==5.2.1", "pm4py", "r4pm"]
REPEATS = 3
# The public logs on which the main job is slowest, and two on which it is quick.
WHOLE_LOGS = [
    "agency.csv.gz",
    "bpic13-incidents.xes.gz",
    "bpic15-1.xes.gz",
    "bpic2012.xes.gz",
    "road-fines.xes.gz",
    "helpdesk.xes.gz",
    "production.xes.gz",
]
Row = tuple[str, str, str, str]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: str
    processor_seconds: float = 0

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:,.0f} MB"


def measure(*command: object, repeats: int = REPEATS, threads: int = 0) -> Cost:
    """The quickest of some runs of a command, with its peak memory."""
    costs = []
    environment = os.environ | ({"RAYON_NUM_THREADS": str(threads)} if threads else {})
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            began = time.perf_counter()
            # A child of Python itself would count Python's memory as its own.
            timed = ["time", "--format=%M %U %S", "--output=usage", *map(str, command)]
            status = subprocess.call(timed, stdout=out, stderr=errors, env=environment)
            seconds = time.perf_counter() - began
            out.seek(0)
            errors.seek(0)
            if status:
                raise SystemExit(f"{command[0]} failed: {errors.read()[-2000:]}")
            kilobytes, user, system = map(float, Path("usage").read_text(encoding="ascii").split())
            costs.append(Cost(seconds, kilobytes / 1000, out.read(), user + system))
    return min(costs, key=lambda cost: cost.seconds)


def rows_in(table: Path) -> int:
    with table.open("rb") as lines:
        return sum(1 for _ in lines) - 1


def large_company() -> dict[str, object]:
    """200 activities in 20 stages, and 2,000 people who are about 70% busy in office hours."""
    draw = random.Random(1)
    stages = [[f"Step {stage}.{way}" for way in range(10)] for stage in range(20)]
    flows = [[{"to": name} for name in stage] for stage in stages]
    tasks = {name: {"next": after} for stage, after in zip(stages, [*flows[1:], []]) for name in stage}
    service = {name: {"type": "lognormal", "mean": f"{draw.randint(30, 40)}m", "sd": "20m"} for name in tasks}
    week = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "09:00", "until": "17:00"}]
    return {
        "format_version": 1,
        "arrivals": {"gap": {"type": "exponential", "mean": "30s"}, "calendar": "office"},
        "net": {"start": "start", "tasks": tasks, "conditions": {"start": {"next": flows[0]}}},
        "activities": {name: {"roles": [name], "service": service[name]} for name in tasks},
        "resources": {f"Clerk {name}": {"roles": [name], "count": 10, "calendar": "office"} for name in tasks},
        "calendars": {"office": {"shifts": week}},
    }


@dataclass(frozen=True)
class Bench:
    release: Path
    logs: Path
    environment: Path

    def flowtwin(self, *arguments: object, repeats: int = REPEATS, threads: int = 0) -> Cost:
        return measure(self.release / "flowtwin", *arguments, repeats=repeats, threads=threads)

    def log(self, name: str) -> Path:
        for path in self.logs.rglob(name):
            return path
        raise SystemExit(f"{self.logs} holds no {name}")

    def peer(self, program: str) -> Path:
        if not (self.environment / "bin/simod").exists():
            venv.create(self.environment, with_pip=True)
            subprocess.run([self.environment / "bin/pip", "install", "-q", *PEERS], check=True)
        return self.environment / "bin" / program

    def discovery(self) -> Iterator[Row]:
        for name in ("bpic17w", "bpic12w"):
            log = self.log(f"{name}/train.csv.gz")
            ours = self.flowtwin("discover", log, "-o", "model.json")
            theirs = measure(self.peer("simod"), "--one-shot", "--event-log", log, "--output", name, repeats=1)
            yield f"`discover` {name}", str(ours), f"Simod {theirs}", f"{theirs.seconds / ours.seconds:.0f}× faster"

        ours = self.flowtwin("simulate", "model.json", "--cases", 200_000, "-o", "ours.csv")
        bpmn = next(Path("bpic12w").rglob("best_result/*.bpmn"))
        files = ("--bpmn_path", bpmn, "--json_path", bpmn.with_suffix(".json"), "--log_out_path", "theirs.csv")
        theirs = measure(self.peer("prosimos"), "start-simulation", "--total_cases", 10_000, *files, repeats=1)
        rate, their_rate = rows_in(Path("ours.csv")) / ours.seconds, rows_in(Path("theirs.csv")) / theirs.seconds
        speeds = f"{rate:,.0f} items/s", f"Prosimos {their_rate:,.0f} items/s"
        yield "`simulate` bpic12w, log written", *speeds, f"{rate / their_rate:.0f}× faster"

    def main_job(self) -> Iterator[Row]:
        """In processor time, and as a multiple of reading one large log, which carries over to other machines."""
        reading = self.flowtwin("inspect", self.log("bpic2012.xes.gz")).processor_seconds
        for name in WHOLE_LOGS:
            cost = self.flowtwin("run", self.log(name), "-o", "out", repeats=1)
            ours = f"{cost.processor_seconds:.1f} processor s, {cost.megabytes:,.0f} MB"
            ratio = f"{cost.processor_seconds / reading:.0f}× its time"
            yield f"`run` {name.split('.')[0]}", ours, f"reading bpic2012 {reading:.2f} s", ratio

    def engine(self) -> Iterator[Row]:
        runs = [measure(self.release / "examples/bare_loop", repeats=1).output.split() for _ in range(REPEATS)]
        ours, bare = (min(map(float, times)) for times in zip(*runs))
        yield "M/M/8, 5 million cases", f"{ours:.2f} s", f"bare heap loop {bare:.2f} s", f"{ours / bare:.1f}× its time"

    def reading(self) -> Iterator[Row]:
        packed, plain = self.log("bpic2012.xes.gz"), Path("bpic2012.xes")
        with gzip.open(packed) as source, plain.open("wb") as target:
            shutil.copyfileobj(source, target)
        # The peers' time is that of the call alone, without starting Python and importing them.
        script = "import sys, time, {}; t = time.perf_counter(); {}(sys.argv[1]); print(time.perf_counter() - t)"
        for log in (plain, packed):
            ours = self.flowtwin("inspect", log, repeats=5)
            for name, call, repeats in (("r4pm", "r4pm.df.import_xes", 5), ("pm4py", "pm4py.read_xes", 1)):
                command = (self.peer("python"), "-c", script.format(name, call), log)
                runs = [measure(*command, repeats=1) for _ in range(repeats)]
                theirs = Cost(min(float(run.output.split()[-1]) for run in runs), runs[0].megabytes, "")
                yield f"`inspect` {log.name}", str(ours), f"{name} {theirs}", f"{theirs.seconds / ours.seconds:.1f}× faster"

    def cores(self) -> Iterator[Row]:
        self.flowtwin("discover", self.log("bpic12w/train.csv.gz"), "-o", "model.json", repeats=1)
        command = ("simulate", "model.json", "--cases", 10_000, "--replications", 100, "--json")
        # In turns, so that a slow spell of the machine hits both.
        runs = [[self.flowtwin(*command, repeats=1, threads=threads) for threads in (1, 2)] for _ in range(5)]
        one, two = (min(costs, key=lambda cost: cost.seconds) for costs in zip(*runs))
        if one.output != two.output:
            raise SystemExit("the results depend on the number of threads")
        yield "100 replications, two cores", str(two), f"one core {one}", f"{one.seconds / two.seconds:.2f}× faster"

    def scale(self) -> Iterator[Row]:
        Path("large.json").write_text(json.dumps(large_company()), encoding="utf-8")
        costs = []
        for cases in (50_000, 500_000):
            self.flowtwin("simulate", "large.json", "--cases", cases, "-o", "large.csv", repeats=1)
            costs.append(self.flowtwin("run", "large.csv", "-o", "out", repeats=1))
        small, large = costs
        work = "`run`, 10 million events, 200 activities, 2,000 resources"
        yield work, str(large), f"1 million: {small}", f"{large.seconds / small.seconds:.1f}× the time"

    def memory(self) -> Iterator[Row]:
        model = Path(__file__).parent.parent / "pipelines/workload/one-resource.toml"
        small, large = (
            self.flowtwin("simulate", model, "--cases", cases, "-o", "long.csv", repeats=1) for cases in (10**6, 10**7)
        )
        ratio = f"{large.megabytes / small.megabytes:.2f}× the memory"
        yield "`simulate` 10 million cases, log written", str(large), f"1 million: {small}", ratio


PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    part.__name__: part
    for part in (Bench.discovery, Bench.main_job, Bench.engine, Bench.reading, Bench.cores, Bench.scale, Bench.memory)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="cargo's folder of release builds")
    parser.add_argument("logs", type=Path)
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part alone; may be repeated")
    parser.add_argument("--peers", type=Path, help="keep the peers' Python environment here (default: discard it)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.release.resolve(), options.logs.resolve(), (options.peers or Path(scratch, "peers")).resolve())
        os.chdir(scratch)
        print("| Work | flowtwin | Beside | Ratio |\n|---|---|---|---|")
        for name in options.only or PARTS:
            for row in PARTS[name](bench):
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
