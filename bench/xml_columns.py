"""A table with an xml column: the path_ops index, and xmlrox's calls beside PostgreSQL's own."""

import re
from dataclasses import dataclass

import database
import timing
from database import Session
from report import Report, figure, mebibytes
from small_documents import CREATE_ORDERS

PATHS = {
    "equality": "/order[@id = 'o777']",
    "equality, any depth": "//line[sku = 'SKU-42']",
    "range": "//line[price < 0.03]",
    "range, two bounds": "//line[price > 50 and price < 50.04]",
    "AND": "/order[customer/city = 'City 42' and line/quantity = 9]",
    "OR": "/order[customer/name = 'Customer 7' or line[price > 100.05]]",
    "less selective": "//line[price < 0.5]",
    "unselective": "//line[quantity > 1]",
}
CORE_TEST = "SELECT count(*) FROM orders WHERE xpath_exists(%s, body)"
OWN_TEST = "SELECT count(*) FROM orders WHERE xmlrox.exists(body, %s)"

TOTALS = "SELECT (count(*), count(sku), sum(quantity * price)) FROM "
COLUMNS = "sku text, quantity integer, price numeric"
XMLTABLE = f"{TOTALS} orders, XMLTABLE(%s PASSING body COLUMNS {COLUMNS})"
ROWS_OF_COLUMN = f"{TOTALS} orders, xmlrox.rows(body, %s, '{{sku,quantity,price}}') AS t({COLUMNS})"
ROWS_OF_COLLECTION = f"{TOTALS} xmlrox.rows('orders', %s, '{{sku,quantity,price}}') AS t({COLUMNS})"
ROW_PATHS = ["/order/line", "/order/line[price < 0.03]"]

INDEXES = {
    "patterns = '//price'": "USING gin (body xmlrox.path_ops (patterns = '//price'))",
    "all paths, fastupdate = off": "USING gin (body xmlrox.path_ops) WITH (fastupdate = off)",
    "all paths": "USING gin (body xmlrox.path_ops)",
}
INSERTS = 5000


@dataclass(frozen=True)
class Result:
    ms: float
    answer: str


def time_query(session: Session, sql: str, path: str) -> Result:
    ms = timing.median(lambda: session.run(sql, path))
    return Result(ms, session.column()[0])


def time_inserts(session: Session, bodies: list[str]) -> float:
    """Microseconds for each, with the merging of the pending list. The rows go again."""
    session.run("PREPARE add(xml) AS INSERT INTO orders VALUES (0, $1)")
    ms = sum(session.run("EXECUTE add(%s)", body) for body in bodies)
    ms += session.run("SELECT gin_clean_pending_list(indexrelid) FROM pg_index"
                      " WHERE indrelid = 'orders'::regclass")
    session.run("DEALLOCATE add; DELETE FROM orders WHERE id = 0")
    return ms * 1000 / len(bodies)


def build_indexes(report: Report, session: Session) -> None:
    """Leaves the last in place."""
    session.run("SELECT replace(body::text, '\"o', '\"new') FROM orders LIMIT %s", INSERTS)
    bodies = session.column()
    table_bytes = int(session.value("SELECT pg_table_size('orders')"))
    rows = [["none (the table)", "", mebibytes(table_bytes), figure(time_inserts(session, bodies))]]
    for label, definition in INDEXES.items():
        session.run("DROP INDEX IF EXISTS order_paths")
        database.settle(session)
        ms = session.run(f"CREATE INDEX order_paths ON orders {definition}")
        size = int(session.value("SELECT pg_relation_size('order_paths')"))
        rows.append([label, figure(ms / 1000), mebibytes(size),
                     figure(time_inserts(session, bodies))])
    database.settle(session)
    report.table("Building and keeping the index",
                 ["index", "build (s)", "MiB", "one INSERT (µs)"], rows)


def describe_plan(session: Session, path: str) -> list[str]:
    """The estimated rows, and the kind of scan."""
    top = session.value("EXPLAIN SELECT FROM orders WHERE xpath_exists(%s, body)", path)
    return [f"{int(re.findall(r'rows=([0-9]+)', top)[0]):,}", top.split(" on ")[0]]


def run(report: Report, documents: int) -> None:
    session = Session({"max_parallel_workers_per_gather": "0", "xmlrox.parallel_strategy": "none",
                       "synchronous_commit": "off"})
    session.run("CREATE SCHEMA xml_columns; SET search_path = xml_columns")
    session.run(CREATE_ORDERS, documents)
    session.run("ANALYZE orders")
    session.run("SELECT xmlrox.create_collection('orders')")
    session.run("INSERT INTO orders.documents (uri, content) SELECT id::text, body FROM orders")
    database.settle(session)

    def time_tests() -> list[list[Result]]:
        return [[time_query(session, sql, path) for sql in [CORE_TEST, OWN_TEST]]
                for path in PATHS.values()]

    def time_rows(queries: list[str]) -> list[list[Result]]:
        return [[time_query(session, sql, path) for sql in queries] for path in ROW_PATHS]

    def check(path: str, results: list[Result]) -> str:
        return report.check(path, {str(n): result.answer for n, result in enumerate(results)})

    scans = time_tests()
    row_scans = time_rows([XMLTABLE, ROWS_OF_COLUMN, ROWS_OF_COLLECTION])
    build_indexes(report, session)

    report.table(
        f"Counting the matches among {documents:,} orders (ms, one process)",
        ["query", "path", "rows", "estimate", "plan", "xpath_exists", "with the index", "ratio",
         "xmlrox.exists", "with the index", "ratio", "xpath_exists / xmlrox.exists", "answers"],
        [[name, f"`{path}`", f"{int(core.answer):,}", *describe_plan(session, path),
          *(figure(value) for scan, search in zip([core, own], searches)
            for value in [scan.ms, search.ms, scan.ms / search.ms]),
          figure(core.ms / own.ms), check(path, [core, own, *searches])]
         for (name, path), (core, own), searches in zip(PATHS.items(), scans, time_tests())])
    report.table(
        "Typed rows (ms, one process)",
        ["row path", "XMLTABLE", "xmlrox.rows on the column", "xmlrox.rows on a collection",
         "XMLTABLE / collection", "XMLTABLE with the index", "answers"],
        [[f"`{path}`", *(figure(result.ms) for result in scan), figure(scan[0].ms / scan[2].ms),
          figure(search[0].ms), check(path, scan + search)]
         for path, scan, search in zip(ROW_PATHS, row_scans, time_rows([XMLTABLE]))])
