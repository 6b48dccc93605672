"""Times the join modes, and binary against holistic joins, on the adaptive joins paper's work."""

import argparse
import math
import re
import statistics
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import database
import join_data
from database import Session
from report import Report, figure

# In the order of the driver's columns.
MODES = ["scan", "probe", "history", "lookahead", "hybrid"]
COUNT = "SELECT count(*) FROM xmlrox.xpath(%s, %s)"
ROUNDS = 25
SELECTIVITIES = [1, 2, 3, 4, 5, 10, 20, 30, 40, 50]

DRIVER_TABLES = {
    "distributions": "The four distributions, 3% of a million descendants matching",
    "random": "A0//A1 on RANDOM, by the share of A1 that matches",
    "uniform": "A million flat nodes, of which a uniform sample matches",
}

# The paper's Table 7.
XMARK_JOINS = {
    "XQ1": "//open_auction[reserve >= 500 and reserve < 1000]//text",
    "XQ2": "//open_auction[reserve < 500]//text",
}

# The path queries of the paper's Tables 8 and 9, as the driver takes them. In SQL the path summary
# would answer them.
PATHS = {
    "dblp": {"DBLP-P1": "100 article title sub", "DBLP-P2": "100 article title i",
             "DBLP-P3": "100 dblp article author"},
    "xmark": {"XMark-P1": "100 site open_auctions text", "XMark-P2": "100 people person text",
              "XMark-P3": "100 parlist listitem text"},
    "random": {f"SYN-P{steps}, {percent}%": f"{percent} {' '.join(names[:steps + 1])}"
               for names in [[f"A{label}" for label in range(join_data.LABELS)]]
               for steps in [2, 4] for percent in [3, 30]},
}

# Its twig queries. A `k` stands where it removes elements from a list.
TWIGS = {
    "dblp": {
        "DBLP-T1": "//dblp/inproceedings[title]//author",
        "DBLP-T2": "//dblp/article[author][.//title]//year",
        "DBLP-T3": "//inproceedings[author][.//title]//booktitle",
    },
    "xmark": {
        "XMark-T1": "//site/open_auctions[.//bidder/personref]//reserve",
        "XMark-T2": "//people/person[.//address/zipcode]//profile/education",
        "XMark-T3": "//item[location]//description//keyword",
    },
    "random": {
        f"{name}, {percent}%": path.format(percent)
        for name, path in [("SYN-P2", "//A0[@k < {}]//A1//A2"),
                           ("SYN-P2 as a filter", "//A2[.//A1//A0/@k < {}]"),
                           ("SYN-T1", "//A0[@k < {}][.//A1]//A2"),
                           ("SYN-T2", "//A0[@k < {}][.//A1][.//A2]//A3"),
                           ("SYN-T3", "//A0[@k < {}][.//A1/A2]//A3//A4"),
                           ("SYN-T4", "//A0[@k < {}]//A1[.//A2]//A3[.//A4]//A5")]
        for percent in [3, 30]
    },
}

Row = tuple[str, list[float]]


def report_modes(report: Report, title: str, rows: Sequence[Row]) -> None:
    ratios = [times[-1] / min(times[:2]) for _, times in rows]
    report.table(title, ["join", *MODES, "hybrid / better static"],
                 [[label, *map(figure, times), f"{ratio:.2f}"]
                  for (label, times), ratio in zip(rows, ratios)])
    report.text(f"Hybrid takes {statistics.geometric_mean(ratios):.2f} of the better static mode's"
                f" time (geometric mean), and {max(ratios):.2f} at worst.")


def driver_tables(build: Path, file: Path, *arguments: str) -> dict[str, list[Row]]:
    output = subprocess.run([build / "bench/join_driver", file, *arguments], check=True,
                            stdout=subprocess.PIPE, text=True).stdout
    tables: dict[str, list[Row]] = defaultdict(list)
    for table, label, *figures in (line.split("\t") for line in output.splitlines()):
        tables[table].append((label, [float(number) for number in figures]))
    return tables


def in_microseconds(rows: Sequence[Row]) -> list[Row]:
    return [(label, [ns / 1000 for ns in times]) for label, times in rows]


def report_single_joins(report: Report, tables: dict[str, list[Row]]) -> None:
    report.table("Passing over a gap (ns)", ["list", "mean gap", "scan", "probe"],
                 [[label, f"{gap:.0f}", figure(scan), figure(probe)]
                  for label, (gap, scan, probe) in tables["gaps"]])
    report.table("Skip thresholds", ["list", "C_N (ns)", "C_I (ns)", "measured", "in use"],
                 [[label, figure(entry), figure(probe), f"{skip:.0f}", f"{in_use:.0f}"]
                  for label, (entry, probe, skip, in_use) in tables["skip"]])
    for table, title in DRIVER_TABLES.items():
        report_modes(report, f"{title} (µs)", in_microseconds(tables[table]))


def report_holistic(report: Report, title: str, rows: Sequence[Row]) -> None:
    ratios = [times[-1] / times[len(MODES) - 1] for _, times in rows]
    report.table(title, ["query", *(f"{kind} {mode}" for kind in ["binary", "holistic"]
                                    for mode in MODES), "holistic / binary, hybrid"],
                 [[label, *map(figure, times), f"{ratio:.2f}"]
                  for (label, times), ratio in zip(rows, ratios)])
    report.text(f"Holistic joins take {statistics.geometric_mean(ratios):.2f} times as long"
                f" (geometric mean), from {min(ratios):.2f} to {max(ratios):.2f}.")


def prepare_files(options: argparse.Namespace, scratch: Path) -> dict[str, Path]:
    files = {name: scratch / f"{name}.xml" for name in ["dblp", "random"]}
    join_data.write_dblp(files["dblp"], options.share)
    join_data.write_random(files["random"], options.share)
    return {**files, "xmark": options.xmark} if options.xmark else files


@contextmanager
def loaded(files: dict[str, Path]) -> Iterator[Session]:
    session = Session({"xmlrox.parallel_strategy": "none"})
    for name, file in files.items():
        database.load_collection(session, f"join_{name}", file)
    database.settle(session)
    yield session
    for name in files:
        session.run("SELECT xmlrox.drop_collection(%s)", f"join_{name}")


def explain(session: Session, settings: dict[str, str]) -> str:
    """Runs the statement that `prepare` has made."""
    for name, value in settings.items():
        session.set(f"xmlrox.{name}", value)
    session.run("EXPLAIN ANALYZE EXECUTE counting")
    return "\n".join(session.column())


def prepare(session: Session, data: str, path: str) -> None:
    session.run("DEALLOCATE ALL")
    session.run(f"PREPARE counting AS {COUNT}", f"join_{data}", path)


def time_graph(report: Report, session: Session, path: str,
               variants: Sequence[dict[str, str]]) -> list[float]:
    """The prepared path's time in sampling and joins. Planning and matching the path summary are
    the same for all variants, and would hide their differences on RANDOM's many paths."""
    def graph_ms(settings: dict[str, str]) -> float:
        runs = re.findall(r"Sampling Time: ([\d.]+) ms, Execution Time: ([\d.]+) ms",
                          explain(session, settings))
        return sum(float(time) for run in runs for time in run)

    answers: dict[str, str | None] = {}
    for settings in variants:
        explain(session, settings)
        answers[str(settings)] = session.value("EXECUTE counting")
    report.check(path, answers)
    rounds = [[graph_ms(settings) for settings in variants] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds)]


def report_block_costs(report: Report, session: Session) -> None:
    def last_join(mode: str) -> tuple[float, int]:
        joins = re.findall(r"Join: a -child-> d .* Blocks: (\d+), Time: ([\d.]+)",
                           explain(session, {"join_mode": mode}))
        return float(joins[-1][1]) * 1e6, int(joins[-1][0])

    prepare(session, "sparse", "//a[@k = 1]/d")
    scan_ns, all_blocks = min(last_join("scan") for _ in range(ROUNDS))
    probe_ns, probed_blocks = min(last_join("probe") for _ in range(ROUNDS))
    entry, probe = scan_ns / join_data.SPARSE_LENGTH, probe_ns / probed_blocks
    report.table("The skip threshold across blocks, in the server",
                 ["list", "C_N (ns)", "C_I (ns)", "measured", "entries in a block"],
                 [["B-tree", figure(entry), figure(probe), str(math.ceil(probe / entry)),
                   str(join_data.SPARSE_LENGTH // all_blocks)]])


def report_twigs(report: Report, session: Session, names: Sequence[str]) -> None:
    variants = [{"holistic_joins": holistic, "join_mode": mode}
                for holistic in ["off", "on"] for mode in MODES]
    rows = []
    for data in names:
        for name, path in TWIGS[data].items():
            prepare(session, data, path)
            if method := re.search(r"\w+Stack", explain(session, variants[-1])):
                rows.append((f"{name}: {method[0]}", time_graph(report, session, path, variants)))
            else:
                report.text(f"{name} is left out: the path summary leaves fewer than two joins.")
    report_holistic(report, "Twig queries in the server (ms)", rows)


def run_modes(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    files = prepare_files(options, scratch)
    report_single_joins(report, driver_tables(options.build, files.pop("random")))
    joins = [(f"DQ0, {percent}%", "dblp", f"//inproceedings[@k < {percent}]//author")
             for percent in SELECTIVITIES]
    joins += [(name, "xmark", path) for name, path in XMARK_JOINS.items() if "xmark" in files]
    variants = [{"join_mode": mode} for mode in MODES]
    join_data.write_sparse(scratch / "sparse.xml")
    with loaded({**files, "sparse": scratch / "sparse.xml"}) as session:
        report_block_costs(report, session)
        rows = []
        for name, data, path in joins:
            prepare(session, data, path)
            rows.append((name, time_graph(report, session, path, variants)))
        report_modes(report, "Queries in the server (ms)", rows)


def run_holistic(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    files = prepare_files(options, scratch)
    rows = [row for data, file in files.items() for row in
            driver_tables(options.build, file, *chain(*PATHS[data].items()))["paths"]]
    report_holistic(report, "Path queries on lists in memory, with PathStack (µs)",
                    in_microseconds(rows))
    with loaded(files) as session:
        report_twigs(report, session, list(files))
