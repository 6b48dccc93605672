"""Many small documents: bulk loading, single inserts, new connections and point look-ups."""

import os
import re
import statistics
import subprocess
from pathlib import Path
from typing import IO

import database
import query_suite
from corpus import Query
from database import Session
from report import Report, figure, mebibytes

# Orders of about 500 bytes, with three to five lines.
CREATE_ORDERS = """
DROP TABLE IF EXISTS orders;
CREATE TABLE orders AS
SELECT id, xmlelement(NAME "order",
  xmlattributes('o' || id AS id, date '2020-01-01' + mod(id, 1500) AS placed),
  xmlelement(NAME customer, xmlforest('Customer ' || mod(id * 31, 9973) AS name,
                                      'City ' || mod(id * 17, 397) AS city)),
  (SELECT xmlagg(xmlelement(NAME line, xmlattributes(n AS n), xmlforest(
            'SKU-' || mod(id * 7 + n * 1009, 20011) AS sku, 1 + mod(id + n, 9) AS quantity,
            round(mod(id * 13 + n * 977, 10007) / 100.0, 2) AS price)))
   FROM generate_series(1, 3 + mod(id, 3)) n),
  xmlelement(NAME note, md5(id::text))) AS body
FROM generate_series(1, %s) id
"""
CHEAP_LINE = "//line[price < 0.5]"
QUERIES = [
    Query("values", "S1", "/order[@id = 'o777']/customer/name"),
    Query("count", "S2", CHEAP_LINE),
    Query("values", "S3", "/order[customer/city = 'City 42']/line[quantity > 7]/sku"),
    Query("count", "S4", "/order[count(line) = 5]"),
    Query("count", "S5", "//line/sku"),
]
LOOK_UP = """\\set id random(1, :documents)
SELECT value FROM xmlrox.xpath('bulk', '/order[@id = $id]/customer/name',
                               variables => jsonb_build_object('id', 'o' || :id::integer));
"""
CONNECTIONS = 20
PGBENCH_SECONDS = 3
SLOW_WRITE_MS = 25


def insert_in_bulk(session: Session, documents: int) -> float:
    """Makes the orders and the collection `bulk` anew, and returns the INSERT's milliseconds."""
    session.run("SELECT xmlrox.drop_collection(name) FROM xmlrox.collections WHERE name = 'bulk'")
    session.run(CREATE_ORDERS, documents)
    session.run("SELECT xmlrox.create_collection('bulk')")
    database.settle(session)
    elapsed = session.run("INSERT INTO bulk.documents (uri, content)"
                          " SELECT id::text, body FROM orders")
    database.settle(session)
    return elapsed


def compare_with_scan(report: Report, session: Session, documents: int, bulk_ms: float) -> None:
    session.set("max_parallel_workers_per_gather", "0")
    scan_ms = session.run("SELECT count(*) FROM orders WHERE xpath_exists(%s, body)", CHEAP_LINE)
    scanned = session.column()[0]
    session.run("RESET max_parallel_workers_per_gather")
    report.check("orders with a cheap line", {"xpath_exists()": scanned, "xmlrox": session.value(
        "SELECT count(*) FROM xmlrox.xpath('bulk', %s)", f"/*[.{CHEAP_LINE}]")})

    length = session.value("SELECT round(avg(octet_length(body::text))) FROM orders")
    table_bytes = int(session.value("SELECT pg_total_relation_size('orders')"))
    report.table(f"{documents:,} documents of {length} bytes",
                 ["work", "seconds", "times the scan", "MiB on disk"],
                 [[label, figure(ms / 1000), figure(ms / scan_ms), mebibytes(size)]
                  for label, ms, size in [
                      ("one xpath_exists() scan", scan_ms, table_bytes),
                      ("one INSERT ... SELECT", bulk_ms,
                       database.collection_bytes(session, "bulk"))]])


def timed_insert(writer: Session, schedule: IO[bytes], table: str, number: int,
                 body: str) -> tuple[float, float]:
    """Its milliseconds, and those that the backend spent on a CPU."""
    def cpu_ms() -> float:
        return int(os.pread(schedule.fileno(), 64, 0).split()[0]) / 1e6

    before = cpu_ms()
    elapsed = writer.run(f"INSERT INTO {table} (uri, content) VALUES (%s, %s)", str(number), body)
    return elapsed, cpu_ms() - before


def insert_singly(report: Report, session: Session) -> None:
    session.run("SELECT xmlrox.create_collection('single');"
                " CREATE TABLE single_rows (uri text PRIMARY KEY, content xml)")
    session.run("SELECT body FROM orders ORDER BY id")
    tables = ["single.documents", "single_rows"]
    writer = Session({"synchronous_commit": "off"})
    with open(f"/proc/{writer.value('SELECT pg_backend_pid()')}/schedstat", "rb") as schedule:
        turns = [[timed_insert(writer, schedule, table, number, body) for table in tables]
                 for number, body in enumerate(session.column(), 1)]
    database.settle(session)
    rows = []
    for title, inserts in zip(["collection", "plain xml table"], zip(*turns)):
        times, cpu_times = zip(*inserts)
        rows.append([title, *map(figure, [sum(times) / 1000, statistics.median(times), max(times)]),
                     str(sum(ms > SLOW_WRITE_MS for ms in times)), figure(max(cpu_times))])
    report.table(f"{len(turns):,} documents, an INSERT for each, in turns",
                 ["into", "seconds", "median ms", "slowest ms", f"over {SLOW_WRITE_MS} ms",
                  "most CPU ms"], rows)
    session.run("DROP TABLE single_rows")


def compare_collections(report: Report, session: Session) -> None:
    rows = []
    for query in QUERIES:
        bulk, single = query_suite.measure([(session, "bulk"), (session, "single")], query)
        rows.append([f"`{query.text}`", figure(bulk.ms), figure(single.ms),
                     figure(single.ms / bulk.ms),
                     report.check(query.name, {"bulk": bulk.answer, "single": single.answer})])
    report.table("Queries after single inserts, with no compaction (ms)",
                 ["path", "bulk load", "single inserts", "ratio", "answers"], rows)


def time_new_connections(report: Report) -> None:
    samples = [query_suite.time_new_connection("bulk", QUERIES[0], 3) for _ in range(CONNECTIONS)]
    report.table(f"A look-up on a new connection (ms, median of {CONNECTIONS})",
                 ["path", "first query", "second", "third"],
                 [[f"`{QUERIES[0].text}`",
                   *(figure(statistics.median(column)) for column in zip(*samples))]])


def time_look_ups(report: Report, documents: int, scratch: Path) -> None:
    script = scratch / "look-up.sql"
    script.write_text(LOOK_UP)
    rows = []
    for protocol in ["simple", "prepared"]:
        output = subprocess.check_output(
            ["pgbench", "--no-vacuum", "--client=2", f"--time={PGBENCH_SECONDS}",
             f"--protocol={protocol}", f"--define=documents={documents}", f"--file={script}"],
            text=True)
        rows.append([protocol, figure(float(re.findall(r"tps = ([\d.]+)", output)[0]))])
    report.table("Random look-ups by id in pgbench, 2 clients", ["protocol", "per second"], rows)


def run_bulk(report: Report, documents: int, scratch: Path) -> None:
    session = Session()
    compare_with_scan(report, session, documents, insert_in_bulk(session, documents))
    time_new_connections(report)
    time_look_ups(report, documents, scratch)


def run_inserts(report: Report, documents: int) -> None:
    session = Session()
    insert_in_bulk(session, documents)
    insert_singly(report, session)
    compare_collections(report, session)
