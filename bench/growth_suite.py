"""Queries that are quadratic when run as written: what ten times the data costs them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import psycopg2
import psycopg2.errors

import database
import timing
from database import Session
from report import Report, bounded, cell
from timing import Timing

FACTOR = 10
TARGET = 15
BUDGET_MS = 100.0
ROWS_PER_TERM = 20

# The documents for a size n. As an xml value they are one fragment.
DATA = {
    # A header and n rows. Each code occurs twice, and a row refers to the next.
    "sheet": """
SELECT 1, '<r><head><no>7</no></head>' || string_agg(
  format('<e id="%%s" ref="%%s" code="c%%s"><v>%%1$s</v></e>', i, i + 1, mod(i, %(n)s / 2)),
  '' ORDER BY i) || '</r>'
FROM generate_series(1, %(n)s) i""",
    # n orders, which refer to each other in a ring. Every tenth has no line.
    "orders": """
SELECT i, format('<o id="%%s" ref="%%s" year="%%s">%%s</o>', i, mod(i, %(n)s) + 1, 2020 + mod(i, 2),
                 CASE WHEN mod(i, 10) > 0 THEN '<l><p/></l>' END)
FROM generate_series(1, %(n)s) i""",
}


class Case(NamedTuple):
    name: str
    data: str
    # SOURCE stands for the collection or value, and TERMS for the terms.
    sql: str
    answer: Callable[[int], int]
    on_values: bool = True
    # A term with {} for its number, and what stands between terms.
    terms: tuple[str, str] = ("", "")


def nodes(path: str) -> str:
    return f"SELECT count(*) FROM xmlrox.xpath(SOURCE, $${path}$$)"


def column_sum(column: str) -> str:
    return f"SELECT sum(n) FROM xmlrox.rows(SOURCE, '/r/e', ARRAY[$${column}$$]) t(n integer)"


def xquery(query: str) -> str:
    return f"SELECT value FROM xmlrox.xquery(SOURCE, $${query}$$)"


def outer_join(predicate: str, inner: str, kind: str = "LEFT") -> str:
    return (f"SELECT count(*) FROM xmlrox.xpath(SOURCE, '/o') o {kind} JOIN"
            f" xmlrox.xpath(SOURCE, '{inner}') i ON xmlrox.{predicate}(o.node, i.node)")


def anti_join(predicate: str, inner: str) -> str:
    return ("SELECT count(*) FROM xmlrox.xpath(SOURCE, '/o') o WHERE NOT EXISTS (SELECT FROM"
            f" xmlrox.xpath(SOURCE, '{inner}') i WHERE xmlrox.{predicate}(o.node, i.node))")


def sum_to(n: int) -> int:
    return n * (n + 1) // 2


CASES = [
    # Paths that climb and descend again.
    Case("header-on-each-row", "sheet", column_sum("../head/no"), lambda n: 7 * n),
    Case("header-by-ancestor", "sheet",
         xquery("sum(for $e in /r/e return xs:integer($e/ancestor::r//no))"), lambda n: 7 * n),
    Case("above-header", "sheet", nodes("/r/e[v > ../head/no]"), lambda n: n - 7),
    Case("upper-half", "sheet", nodes("/r/e[v * 2 > count(../e)]"), lambda n: n // 2),
    Case("refers-to-sibling", "sheet", nodes("/r/e[@ref = ../e/@id]"), lambda n: n - 1),
    Case("largest-sibling", "sheet", xquery("string(/r/e[v = max(../e/v)]/@id)"), lambda n: n),

    # Counts and comparisons along the sibling and document-order axes.
    Case("first-of-each-key", "sheet", nodes("/r/e[not(@code = preceding-sibling::e/@code)]"),
         lambda n: n // 2),
    Case("last-of-each-key", "sheet", nodes("//e[not(@code = following::e/@code)]"),
         lambda n: n // 2),
    Case("running-maximum", "sheet", nodes("/r/e[not(v < preceding-sibling::e/v)]"), lambda n: n),
    Case("row-number", "sheet", column_sum("count(preceding-sibling::e) + 1"), sum_to),
    Case("rows-left", "sheet", xquery("sum(/r/e ! count(following-sibling::e))"),
         lambda n: sum_to(n - 1)),
    Case("number-in-document", "sheet", column_sum("count(preceding::v) + 1"), sum_to),
    Case("nearest-header", "sheet", column_sum("preceding-sibling::head[1]/no"), lambda n: 7 * n),
    Case("nearest-in-document", "sheet", column_sum("preceding::no[1]"), lambda n: 7 * n),
    Case("above-previous", "sheet", nodes("/r/e[v > preceding-sibling::e[1]/v]"), lambda n: n - 1),
    Case("all-later-siblings", "sheet", nodes("/r/e/following-sibling::e"), lambda n: n - 1),
    Case("count-before", "sheet",
         xquery("let $all := /r/e return sum(for $e in $all return count($all[. << $e]))"),
         lambda n: sum_to(n - 1)),

    # Positions from a variable.
    Case("position-in-variable", "sheet",
         xquery("let $all := /r/e return"
                " sum(for $i in 1 to count($all) return xs:integer($all[$i]/v))"), sum_to),
    Case("position-in-step", "sheet",
         xquery("sum(for $i in 1 to count(/r/e) return xs:integer(/r/e[$i]/v))"), sum_to),
    Case("position-compared", "sheet",
         xquery("count(for $e at $i in /r/e return (//v)[position() = $i + 1])"), lambda n: n - 1),
    Case("pages", "sheet",
         xquery("sum(for $page in 0 to count(/r/e) idiv 5 - 1"
                " return count(subsequence(/r/e, $page * 5 + 1, 5)))"), lambda n: n),

    # Joins on several keys, or on one of two.
    Case("two-keys", "orders",
         xquery("sum(for $o in /o return count(/o[@year = $o/@year and @id = $o/@id]))"),
         lambda n: n),
    Case("two-keys-in-where", "orders",
         xquery("count(for $a in /o, $b in /o"
                " where $a/@year eq $b/@year and $a/@id eq $b/@id return $b)"), lambda n: n),
    Case("either-key", "orders",
         xquery("count(for $a in /o, $b in /o"
                " where $b/@id = $a/@id or $b/@id = $a/@ref return $b)"), lambda n: 2 * n),
    Case("either-attribute", "orders",
         xquery("sum(for $o in /o return count(/o[@id = $o/@id or @ref = $o/@id]))"),
         lambda n: 2 * n),

    # Sequences as sets, in a loop.
    Case("index-of", "orders",
         xquery("let $ids := /o/string(@id) return"
                " sum(for $id in $ids return count(index-of($ids, $id)))"), lambda n: n),
    Case("intersect", "orders",
         xquery("let $filled := /o[l] return count(for $o in /o return $o intersect $filled)"),
         lambda n: n - n // 10),
    Case("except", "orders",
         xquery("let $filled := /o[l] return count(for $o in /o return $o except $filled)"),
         lambda n: n // 10),
    Case("union-as-membership", "orders",
         xquery("let $filled := /o[l] return count(/o[count(. | $filled) = count($filled)])"),
         lambda n: n - n // 10),
    Case("not-in-list", "orders",
         xquery("let $ids := /o[l]/string(@id) return count(/o[not(@ref = $ids)])"),
         lambda n: n // 10),
    Case("group-by-distinct-values", "sheet",
         xquery("sum(for $code in distinct-values(//@code) return count(//e[@code = $code]))"),
         lambda n: n),

    # Queries that grow with the data.
    Case("union-of-look-ups", "sheet", nodes("TERMS"), lambda n: n // ROWS_PER_TERM,
         terms=("/r/e[@id = '{}']", " | ")),
    Case("union-of-names", "sheet", nodes("//v | TERMS"), lambda n: n, terms=("//x{}", " | ")),
    Case("or-list", "sheet", nodes("/r/e[TERMS]"), lambda n: n // ROWS_PER_TERM,
         terms=("@id = '{}'", " or ")),

    # Structural joins in SQL. Only a stored node has an identity there.
    Case("left-join-parent", "orders", outer_join("is_parent", "//l"), lambda n: n, False),
    Case("left-join-ancestor", "orders", outer_join("is_ancestor", "//p"), lambda n: n, False),
    Case("right-join-parent", "orders", outer_join("is_parent", "//*", "RIGHT"),
         lambda n: n + 2 * (n - n // 10), False),
    Case("anti-join-parent", "orders", anti_join("is_parent", "//l"), lambda n: n // 10, False),
    Case("anti-join-ancestor", "orders", anti_join("is_ancestor", "//p"), lambda n: n // 10, False),
]


def create(session: Session, data: str, size: int) -> None:
    """A collection, and a table of the same name with one xml value."""
    name = f"{data}_{size}"
    documents = f"({DATA[data] % {'n': size}}) d(number, content)"
    session.run("SELECT xmlrox.create_collection(%s)", name)
    session.run(f"INSERT INTO {name}.documents (uri, content)"
                f" SELECT number, content::xml FROM {documents} ORDER BY number")
    session.run(f"CREATE TABLE {name} AS"
                f" SELECT string_agg(content, '' ORDER BY number)::xml AS body FROM {documents}")


def statement(case: Case, kind: str, size: int) -> str:
    name = f"{case.data}_{size}"
    term, separator = case.terms
    terms = separator.join(term.format(number) for number in range(1, size // ROWS_PER_TERM + 1))
    source = f"'{name}'" if kind == "collection" else f"(SELECT body FROM {name})"
    return case.sql.replace("SOURCE", source).replace("TERMS", terms)


def measure(session: Session, sql: str, cap_s: float) -> Timing:
    try:
        answer = session.value(sql)
        return Timing(timing.median(partial(session.run, sql), BUDGET_MS), answer)
    except psycopg2.errors.QueryCanceled:
        return Timing(cap_s * 1000, None)


def measure_growth(report: Report, session: Session, case: Case, kind: str, size: int,
                   cap_s: float) -> tuple[list[str], bool]:
    """Returns the table's cells, and whether the target is met."""
    subject = f"growth {case.name} ({kind})"
    timings, verdicts = [], []
    for n in [size, FACTOR * size]:
        try:
            timings.append(measure(session, statement(case, kind, n), cap_s))
        except psycopg2.DatabaseError as error:
            report.failures.append(f"{subject} at {n:,}: {str(error).splitlines()[0]}")
            return ["", "", "", "**failed**"], False
        if timings[0].capped:
            return [cell(timings[0]), "", "", "unchecked"], False
        if not timings[-1].capped:
            verdicts.append(report.check(f"{subject} at {n:,}", {
                "expected": str(case.answer(n)), "xmlrox": timings[-1].answer}))
    small, large = timings
    ratio = large.ms / small.ms
    return ([cell(small), cell(large), bounded(ratio, large.capped),
             ", ".join(dict.fromkeys(verdicts))], not large.capped and ratio <= TARGET)


def run(report: Report, size: int, names: Sequence[str], cap_s: float) -> None:
    cases = [case for case in CASES if not names or case.name in names]
    if not cases:
        return
    loader = Session()
    for data in {case.data for case in cases}:
        for n in [size, FACTOR * size]:
            create(loader, data, n)
    database.settle(loader)

    session = Session(database.limited_to(cap_s))
    for kind in ["collection", "xml value"]:
        outcomes = {case.name: measure_growth(report, session, case, kind, size, cap_s)
                    for case in cases if case.on_values or kind == "collection"}
        report.table(f"growth: {FACTOR} times the data, as one {kind} (ms)",
                     ["query", f"n = {size:,}", f"n = {FACTOR * size:,}", "ratio", "answers"],
                     [[name, *cells] for name, (cells, _) in outcomes.items()])
        missed = [name for name, (_, is_met) in outcomes.items() if not is_met]
        report.text(f"Above a ratio of {TARGET}, or stopped at {cap_s:g} s: {len(missed)} of"
                    f" {len(outcomes)}" + (f": {', '.join(missed)}." if missed else "."))
