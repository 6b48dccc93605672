"""The other engines. Each is a driver process that stays up, and times its own work.

A request is a line with a command, a tab and an argument. The commands `load`, `count`, `values`,
`xquery` and `items` are answered with the milliseconds taken. The XQuery engines also answer
`version`, and BaseX `index`, which builds its full-text index. `digest` is answered with a summary
of the last result:

    index   the bytes that it added
    load    the bytes on disk, or nothing for an engine that keeps its trees in memory
    count   the count
    values  the number of strings, a colon, and the sum of their CRC-32s
    xquery  the serialized result, or its MD5 when that is longer than 32 characters
    items   the same, with a line break between items; the MD5 if there is any line break
"""

import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import timing
from corpus import Query
from database import SCRATCH_SERVER
from timing import Timing

ROOT = Path(__file__).resolve().parent.parent
BASEX_JAR = "/usr/share/java/basex.jar"
# A first run is slower than a warm one, so it gets longer before the cap counts as a lower bound.
COLD_ALLOWANCE = 3
# Reads every document, so that the query after a start does not pay for cold code and caches.
PRIMING_PATH = "//*[@* and *]"

Repeat = Callable[[timing.Run], float]


class Capped(Exception):
    """The driver did not answer in time."""


@dataclass(frozen=True)
class Peer:
    name: str
    command: list[str]
    modes: tuple[str, ...]
    cap_s: float
    # A JIT compiler needs passes over all the queries.
    needs_warm_up: bool = False
    # No query is started after this many seconds.
    budget_s: float = float("inf")


@dataclass
class Results:
    load_ms: float
    bytes: int | None
    timings: dict[Query, Timing] = field(default_factory=dict)
    version: str | None = None


def known_peers(build: Path, saxon_jar: str, scratch: Path, cap_s: float) -> list[Peer]:
    drivers = build / "bench"
    every_mode = ("count", "values", "xquery", "items")

    def java(jar: str, *program: str) -> list[str]:
        return ["java", "-Xms2g", "-XX:MaxRAMPercentage=40", "-XX:+UseParallelGC",
                f"-Dorg.basex.path={scratch}", "-cp", f"{drivers}:{jar}", *program]

    core = [str(SCRATCH_SERVER), "-b", str(build), "-c", "fsync=on", "run",
            sys.executable, str(ROOT / "bench/core_xpath_driver.py")]
    return [
        Peer("BaseX", java(BASEX_JAR, "BasexDriver", str(scratch)), every_mode, cap_s, True),
        Peer("Saxon", java(saxon_jar, "SaxonDriver"), every_mode, cap_s, True),
        Peer("pugixml", [str(drivers / "pugixml_driver")], ("count", "values"), cap_s),
        # It parses every document for every query, so a few queries show what all would.
        Peer("xpath()", core, ("count",), cap_s=max(cap_s, 10), budget_s=3 * cap_s),
    ]


class Driver:
    """A running peer. It is stopped when it passes its cap, and started again when next needed."""

    def __init__(self, peer: Peer, source: Path) -> None:
        self._peer = peer
        self._source = source
        self._process: subprocess.Popen[str] | None = None

    def start(self) -> float:
        self._process = subprocess.Popen(self._peer.command, stdin=subprocess.PIPE, encoding="utf8",
                                         stdout=subprocess.PIPE, start_new_session=True)
        return float(self._ask("load", str(self._source)))

    def prime(self) -> None:
        if self._peer.needs_warm_up:
            self._ask("count", PRIMING_PATH)

    def finish(self) -> None:
        if self._process is not None:
            self._process.communicate()
            self._process = None

    def stop(self) -> None:
        if self._process is not None:
            os.killpg(self._process.pid, signal.SIGTERM)
            self._process.wait()
            self._process = None

    def digest(self) -> str:
        return self._ask("digest", "")

    def version(self) -> str:
        return self._ask("version", "")

    def measure(self, query: Query, repeat: Repeat) -> Timing:
        if self._process is None:
            self.start()
            self.prime()
        limit_s = self._peer.cap_s * COLD_ALLOWANCE
        try:
            ms = repeat(lambda: float(self._ask(query.mode, query.text, limit_s)))
        except Capped:
            self.stop()
            return Timing(self._peer.cap_s * 1000, None)
        return Timing(ms, self.digest())

    def _ask(self, command: str, argument: str, limit_s: float | None = None) -> str:
        assert self._process and self._process.stdin and self._process.stdout
        print(command, argument, sep="\t", file=self._process.stdin, flush=True)
        if not select.select([self._process.stdout], [], [], limit_s)[0]:
            raise Capped
        reply = self._process.stdout.readline()
        if not reply:
            raise RuntimeError(f"the {self._peer.name} driver failed on: {command} {argument}")
        return reply.rstrip("\n")


def run_pass(driver: Driver, queries: list[Query], repeat: Repeat, deadline: float,
             timings: dict[Query, Timing]) -> None:
    for query in queries:
        if time.monotonic() > deadline:
            return
        # A path that was too slow once is not tried again, in this mode or another.
        stopped = [result for earlier, result in timings.items()
                   if result.capped and earlier.text == query.text]
        timings[query] = stopped[0] if stopped else driver.measure(query, repeat)


def measure_peer(peer: Peer, source: Path, queries: list[Query]) -> Results:
    driver = Driver(peer, source)
    try:
        load_ms = driver.start()
        size = driver.digest()
        results = Results(load_ms, int(size) if size else None)
        if "xquery" in peer.modes:
            results.version = driver.version()
        driver.prime()
        supported = [query for query in queries if query.mode in peer.modes]
        deadline = time.monotonic() + peer.budget_s
        if peer.needs_warm_up:
            # Slow queries are found first, since stopping one loses the compiled code.
            run_pass(driver, supported, timing.once, deadline, results.timings)
            run_pass(driver, supported, timing.warm_up, deadline, results.timings)
        run_pass(driver, supported, timing.median, deadline, results.timings)
        driver.finish()
        return results
    finally:
        driver.stop()
