"""A look-up as a collection grows, is deleted from and has many names; and writes beside upkeep."""

import re
import statistics
import subprocess
import time
from functools import partial
from pathlib import Path

import database
import timing
from database import Session
from report import Report, figure, mebibytes

DOCUMENT = "xmlelement(name o, xmlattributes(n AS id), xmlforest(n % 100 AS v))"
WITH_OWN_NAMES = ("""format('<o id="%s"><v>%s</v><a%1$s>1</a%1$s><b%1$s>2</b%1$s><c%1$s>3</c%1$s>"""
                  """<d%1$s>4</d%1$s><e%1$s>5</e%1$s></o>', n, n % 100)::xml""")
FEW = 400_000
CONNECTIONS = 15
CLIENTS = 8
PGBENCH_SECONDS = 4
TURNS = 3


def fill(session: Session, name: str, documents: int, document: str = DOCUMENT) -> None:
    session.run(f"SELECT xmlrox.drop_collection('{name}', true)")
    session.run(f"SELECT xmlrox.create_collection('{name}')")
    session.run(f"INSERT INTO {name}.documents SELECT n, {document}"
                f" FROM generate_series(1, {documents}) n")


def look_up(name: str) -> str:
    return f"""SELECT value FROM xmlrox.xpath('{name}', '/o[@id = "7778"]/v')"""


def first_query(name: str) -> tuple[float, int]:
    """Its time, and the backend's private bytes after it."""
    session = Session()
    backend = session.value("SELECT pg_backend_pid()")
    result = session.run(look_up(name)), database.private_bytes(backend)
    session.close()
    return result


def time_look_ups(report: Report, session: Session, titles: dict[str, str]) -> None:
    """`titles` are by collection, the one to compare with first."""
    database.settle(session)
    report.check("look-up", {name: session.value(look_up(name)) for name in titles})
    warm = timing.medians([partial(session.run, look_up(name)) for name in titles])
    turns = [[first_query(name) for name in titles] for _ in range(CONNECTIONS)]
    firsts = [statistics.median(ms for ms, _ in runs) for runs in zip(*turns)]
    report.table("A look-up by value as a collection grows",
                 ["documents", "MiB on disk", "warm (ms)", "times", "first query (ms)", "times",
                  "private MiB"],
                 [[title, mebibytes(database.collection_bytes(session, name)), figure(ms),
                   figure(ms / warm[0]), figure(first), figure(first / firsts[0]),
                   mebibytes(memory)]
                  for (name, title), ms, first, (_, memory)
                  in zip(titles.items(), warm, firsts, turns[-1])])


def run_growth(report: Report, many: int) -> None:
    session = Session({"client_min_messages": "warning"})
    fill(session, "few", FEW)
    fill(session, "many", many)
    session.run("DELETE FROM many.documents WHERE id % 5 = 0")
    fill(session, "names", 100_000, WITH_OWN_NAMES)
    time_look_ups(report, session, {"few": f"{FEW:,}", "many": f"{many:,}, a fifth deleted",
                                    "names": "100,000 with five names of their own"})
    session.run("SELECT xmlrox.drop_collection(c) FROM unnest('{few, many, names}'::text[]) c")


def replacement(target: str, number: str) -> str:
    content = DOCUMENT.replace("n ", f"{number} ")
    if target == "plain":
        return (f"INSERT INTO plain VALUES ({number}, {content})"
                " ON CONFLICT (uri) DO UPDATE SET content = excluded.content")
    return f"SELECT xmlrox.load('{target}', {number}::text, {content})"


def replacements_per_second(target: str, documents: int, scratch: Path) -> float:
    script = scratch / "replace.sql"
    script.write_text(f"\\set n random(1, {documents})\n{replacement(target, ':n')};\n")
    output = subprocess.check_output(
        ["pgbench", "--no-vacuum", f"--client={CLIENTS}", f"--time={PGBENCH_SECONDS}",
         f"--file={script}"], text=True)
    return float(re.findall(r"tps = ([\d.]+)", output)[0])


def time_held_snapshot(report: Report, session: Session, documents: int) -> None:
    queries = [look_up("written"), "SELECT content FROM plain WHERE uri = '7778'"]

    def times() -> list[float]:
        return timing.medians([partial(session.run, query) for query in queries])

    before = times()
    holder = Session()
    holder.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM plain")
    writer = Session({"synchronous_commit": "off"})
    for turn in range(documents * 5 // 2):
        for target in ["written", "plain"]:
            writer.run(replacement(target, str(1 + turn * 7919 % documents)))
    after = times()
    holder.close()
    report.table(f"A look-up after {documents * 5 // 2:,} replacements under a held snapshot (ms)",
                 ["", "before", "after", "times"],
                 [[title, figure(old), figure(new), figure(new / old)]
                  for title, old, new in zip(["collection", "plain table"], before, after)])


def run_replacements(report: Report, scratch: Path, documents: int = 20_000) -> None:
    session = Session({"client_min_messages": "warning"})
    fill(session, "written", documents)
    session.run("CREATE TABLE plain (uri text PRIMARY KEY, content xml);"
                " INSERT INTO plain SELECT uri, content FROM written.documents")
    database.settle(session)
    time_held_snapshot(report, session, documents)
    time.sleep(1)  # for the holder's backend to end
    database.settle(session)
    turns = [[replacements_per_second(target, documents, scratch)
              for target in ["written", "plain"]] for _ in range(TURNS)]
    own, plain = (statistics.median(rates) for rates in zip(*turns))
    report.table(f"Single replacements a second, {CLIENTS} clients",
                 ["collection", "plain xml table", "ratio"],
                 [[figure(own), figure(plain), figure(own / plain)]])
    session.run("DROP TABLE plain; SELECT xmlrox.drop_collection('written')")
