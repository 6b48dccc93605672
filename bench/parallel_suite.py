"""Each parallel strategy beside the serial run, and what the cost model expects of more cores."""

import os
import re
import time
import zlib
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import database
import scale_suite
import small_documents
import timing
from database import Session
from report import Report, figure

STRATEGIES = ["none", "auto", "data", "query", "hybrid"]
PREDICTED_CORES = [8, 32]
BUDGET_MS = 300.0
CPU_RUNS = 3

# {name} becomes the name of the collection.
VALUES = "SELECT value FROM xmlrox.xpath('{name}', $$%s$$)"
COUNT = "SELECT count(*) FROM xmlrox.xpath('{name}', $$%s$$)"
XQUERY = "SELECT xml FROM xmlrox.xquery('{name}', $$%s$$)"

XMARK_QUERIES = {
    "XM1": VALUES % "/site/closed_auctions/closed_auction/annotation/description/text/keyword",
    "XM2": VALUES % "/site/people/person[profile/gender and profile/age]/name",
    "XM3": VALUES % ("/site/regions/asia/item[mailbox/mail/date"
                     " and description/parlist/listitem/text and payment]/name"),
    "XM4": COUNT % ("/site/open_auctions/open_auction[annotation/author"
                    " and annotation/description and bidder/date and privacy]"),
    "contains": VALUES % "//item[contains(description, 'gold')]/name",
    "contains or": COUNT % "//item[contains(description, 'gold') or contains(mailbox, 'silver')]",
    "translate": COUNT % "//text[contains(translate(., 'GOLD', 'gold'), 'gold')]",
    "serialize": "SELECT xml FROM xmlrox.xpath('{name}', '//closed_auction')",
    "aggregate": "SELECT sum(length(value)) FROM xmlrox.xpath('{name}', '//description')",
    "join": """SELECT count(*) FROM xmlrox.xpath('{name}', '//itemref/@item') sold
               JOIN xmlrox.xpath('{name}', $$//item[contains(., 'gold')]/@id$$) item
               USING (value)""",
    "FLWOR": XQUERY % """for $i in //item return
                         <item words="{{count(tokenize($i/description))}}">{{$i/name}}</item>""",
    "report": XQUERY % """<all>{{for $i in //item return
                          <item words="{{count(tokenize($i/description))}}">{{$i/name}}</item>
                          }}</all>""",
    "sum": XQUERY % "sum(for $m in //mail return string-length(normalize-space($m)))",
}
ORDER_QUERIES = {
    "path": VALUES % "/order[line/price * line/quantity > 800 and contains(note, 'a')]/@id",
    "per document": VALUES % "sum(//price)",
    "rows": """SELECT city, sum(price) FROM xmlrox.rows('{name}', '//line',
                 ARRAY['../customer/city', 'price']) AS t(city text, price numeric)
               GROUP BY city ORDER BY city""",
}


def session_for(strategy: str, cores: int) -> Session:
    return Session({"xmlrox.parallel_strategy": strategy, "jit": "off",
                    "xmlrox.parallel_cores": str(cores),
                    "max_parallel_workers_per_gather": str(cores - 1)})


def plan_of(session: Session, sql: str) -> str:
    session.run("EXPLAIN " + sql)
    return "\n".join(session.column())


def answer_of(session: Session, sql: str) -> str:
    session.run(f"SELECT q::text FROM ({sql} OFFSET 0) q")
    return str(zlib.crc32("\n".join(session.column()).encode()))


def server_cpu_ms(backend: str) -> float:
    """Of a backend, and of all the server's processes that have ended."""
    def fields(process: str) -> list[str]:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()

    time.sleep(0.02)  # for the postmaster to reap the workers
    ended = sum(int(ticks) for ticks in fields(fields(backend)[1])[13:15])
    own_ns = int(Path(f"/proc/{backend}/schedstat").read_text().split()[0])
    return own_ns / 1e6 + ended * 1000 / os.sysconf("SC_CLK_TCK")


def cpu_ms(session: Session, sql: str) -> float:
    backend = session.value("SELECT pg_backend_pid()")
    before = server_cpu_ms(backend)
    for _ in range(CPU_RUNS):
        session.run(sql)
    return (server_cpu_ms(backend) - before) / CPU_RUNS


def predicted_speed_up(session: Session, sql: str) -> str:
    times = re.search(r"Serial Microseconds: (\d+), Parallel Microseconds: (\d+)",
                      plan_of(session, sql))
    return f"{int(times[1]) / int(times[2]):.1f}" if times else "1.0"


def measure(report: Report, name: str, sql: str, sessions: dict[str, Session],
            larger: Sequence[Session]) -> list[str]:
    choices = {strategy: re.search(r"Partitioning: (\w+) +\(Point: ([^,]+)", plan_of(session, sql))
               for strategy, session in sessions.items()}
    used = [strategy for strategy in STRATEGIES
            if strategy in ("none", "auto") or choices[strategy]]
    agreement = report.check(name, {strategy: answer_of(sessions[strategy], sql)
                                    for strategy in used})
    times = dict(zip(used, timing.medians([partial(sessions[strategy].run, sql)
                                           for strategy in used], BUDGET_MS)))
    chosen = choices["auto"]
    work = figure(cpu_ms(sessions["auto"], sql) / cpu_ms(sessions["none"], sql)) if chosen else ""
    return [name,
            *(figure(times[strategy]) if strategy in times else "" for strategy in STRATEGIES),
            f"{chosen[1]} at {chosen[2]}" if chosen else "serial",
            figure(times["none"] / times["auto"]), work,
            *(predicted_speed_up(session, sql) for session in larger), agreement]


def compare(report: Report, title: str, queries: dict[str, str], names: Sequence[str]) -> None:
    cores = max(2, len(os.sched_getaffinity(0)))
    sessions = {strategy: session_for(strategy, cores) for strategy in STRATEGIES}
    larger = [session_for("auto", count) for count in PREDICTED_CORES]
    report.table(
        f"Parallel query on {title}, {cores} processes (ms)",
        ["query", *STRATEGIES, "auto chose", "speed-up", "CPU against serial",
         *(f"predicted on {count} cores" for count in PREDICTED_CORES), "answers"],
        [measure(report, name, sql, sessions, larger) for name, sql in queries.items()
         if not names or name in names])
    for session in [*sessions.values(), *larger]:
        session.close()


def run_xmark(report: Report, xmark: Path, copies: int, names: Sequence[str],
              scratch: Path) -> None:
    session = Session()
    name = f"parallel{copies}"
    scale_suite.write_copies(xmark, scratch / "copies.xml", copies)
    database.load_collection(session, name, scratch / "copies.xml")
    database.settle(session)
    compare(report, f"{copies} × {xmark.name} as one document",
            {label: sql.format(name=name) for label, sql in XMARK_QUERIES.items()},
            names)
    session.run("SELECT xmlrox.drop_collection(%s)", name)


def run_orders(report: Report, documents: int, names: Sequence[str]) -> None:
    session = Session()
    session.run(small_documents.CREATE_ORDERS, documents)
    session.run("SELECT xmlrox.create_collection('many')")
    session.run("INSERT INTO many.documents (uri, content) SELECT id, body FROM orders")
    session.run("DROP TABLE orders")
    database.settle(session)
    compare(report, f"{documents:,} orders",
            {label: sql.format(name="many") for label, sql in ORDER_QUERIES.items()}, names)
    session.run("SELECT xmlrox.drop_collection('many')")
