"""On the generated orders: one look-up in many spellings, and the first row of a long result."""

from collections.abc import Sequence
from functools import partial

import database
import query_suite
import small_documents
import timing
from corpus import Query
from database import Session
from report import Report, figure, mebibytes

TARGET = 2
# Of small_documents.CREATE_ORDERS.
CUSTOMERS = 9973
ORDER = 777
CUSTOMER = f"Customer {ORDER * 31 % CUSTOMERS}"
ROWS_PER_ORDER = 5

# In each group the first is the plain spelling. All return the customer's name.
BY_ID = {
    "plain": "/order[@id = 'o777']/customer/name",
    "parenthesised": "(/order)[@id = 'o777']/customer/name",
    "let-path": "let $orders := /order return $orders[@id = 'o777']/customer/name",
    "let-key": "let $id := 'o777' return /order[@id = $id]/customer/name",
    "string": "/order[string(@id) = 'o777']/customer/name",
    "data": "/order[data(@id) = 'o777']/customer/name",
    "cast": "/order[xs:string(@id) = 'o777']/customer/name",
    "eq": "/order[@id eq 'o777']/customer/name",
    "reversed": "/order['o777' = @id]/customer/name",
    "and-date": "/order[@id = 'o777'][xs:date(@placed) > xs:date('2020-01-01')]/customer/name",
    "date-first": "/order[xs:date(@placed) > xs:date('2020-01-01') and @id = 'o777']/customer/name",
    "and-true": "/order[@id = 'o777'][true()]/customer/name",
    "untyped-date": "/order[@id = 'o777' and @placed >= xs:date('2020-01-01')]/customer/name",
    "current-date": "/order[@id = 'o777'][@placed < current-date()]/customer/name",
    "equals-true": "/order[@id = 'o777'][line[1]/@n = true()]/customer/name",
    "castable": "/order[@placed castable as xs:date][@id = 'o777']/customer/name",
    "where": "for $o in /order where $o/@id = 'o777' return $o/customer/name",
    "let-where": "for $o in /order let $id := $o/@id where $id = 'o777' return $o/customer/name",
    "if": "for $o in /order return if ($o/@id = 'o777') then $o/customer/name else ()",
    "some": "/order[some $id in @id satisfies $id = 'o777']/customer/name",
    "map": "/order ! .[@id = 'o777']/customer/name",
    "exists": "/order[exists(@id[. = 'o777'])]/customer/name",
    "parent": "/order/@id[. = 'o777']/../customer/name",
    "or-list": "/order[@id = 'o777' or @id = 'none']/customer/name",
    "sequence": "/order[@id = ('o777', 'none')]/customer/name",
    "union-step": "/(order | offer)[@id = 'o777']/customer/name",
    "wildcard": "//*[@id = 'o777']/customer/name",
    "first": "(/order[@id = 'o777'])[1]/customer/name",
    "computed-key": "/order[@id = concat('o', 777)]/customer/name",
    "collection": "collection('bulk')/order[@id = 'o777']/customer/name",
    "function": "declare function local:find($orders, $id) { $orders[@id = $id] };"
                " local:find(/order, 'o777')/customer/name",
    "test-function": "declare function local:wanted($o) { $o/@id = 'o777' };"
                     " /order[local:wanted(.)]/customer/name",
}
BY_NAME = {
    "plain-name": f"//name[. = '{CUSTOMER}']",
    "name-or-city": f"//(name | city)[. = '{CUSTOMER}']",
    "two-paths": f"(//name | //city)[. = '{CUSTOMER}']",
    "self-tests": f"//*[self::name or self::city][. = '{CUSTOMER}']",
    "any-child": f"//customer/*[. = '{CUSTOMER}']",
    "text": f"//name[text() = '{CUSTOMER}']",
}

FLWOR = f'for $o in /order, $n in 1 to {ROWS_PER_ORDER} return <row id="{{$o/@id}}">{{$n}}</row>'
FIRST_ROW = '<row id="o1">1</row>'


def call(query: str) -> str:
    return f"xmlrox.xquery('bulk', $${query}$$)"


def long_results(rows: int) -> dict[str, tuple[str, str]]:
    """Statements and their answers."""
    numbers = f"for $i in 1 to {rows} return <row>{{$i}}</row>"
    return {
        "limit": (f"SELECT xml FROM {call(FLWOR)} LIMIT 1", FIRST_ROW),
        "cursor": (f"DECLARE c CURSOR FOR SELECT xml FROM {call(FLWOR)}; FETCH c", FIRST_ROW),
        "select-list": (f"SELECT ({call(FLWOR)}).xml LIMIT 1", FIRST_ROW),
        "limit-on-range": (f"SELECT xml FROM {call(numbers)} LIMIT 1", "<row>1</row>"),
        "first-item": (f"SELECT xml FROM {call(f'({FLWOR})[1]')}", FIRST_ROW),
        "subsequence": (f"SELECT xml FROM {call(f'subsequence({FLWOR}, 1, 1)')}", FIRST_ROW),
        "exists-item": (f"SELECT xml FROM {call(f'exists({FLWOR})')}", "true"),
        "every-row": (f"SELECT count(xml) FROM {call(FLWOR)}", str(rows)),
    }


def compare_spellings(report: Report, title: str, spellings: dict[str, str], matches: int,
                      names: Sequence[str]) -> None:
    plain = next(iter(spellings))
    chosen = [name for name in spellings if not names or name in names]
    if not chosen:
        return
    session = Session(database.limited_to(query_suite.OWN_LIMIT_S))
    expected = query_suite.digest("items", [f"<name>{CUSTOMER}</name>"] * matches)
    plain_run = partial(query_suite.execute, session, "bulk",
                        Query("items", plain, spellings[plain]))
    timings: dict[str, timing.Timing] = {}
    ratios: dict[str, float] = {}
    for name in dict.fromkeys([plain, *chosen]):
        run = partial(query_suite.execute, session, "bulk", Query("items", name, spellings[name]))
        run()
        answer = query_suite.digest("items", session.column())
        # The round trip doubles when the client and the backend are on different cores.
        ms, plain_ms = timing.medians([run, plain_run])
        timings[name], ratios[name] = timing.Timing(ms, answer), ms / plain_ms
    report.table(f"spellings: {title}", ["name", "query", "ms", "times the plain one", "answers"],
                 [[name, f"`{spellings[name]}`".replace("|", "\\|"), figure(result.ms),
                   figure(ratios[name]),
                   report.check(f"spelling {name}", {"expected": expected, name: result.answer})]
                  for name, result in timings.items()])
    missed = [name for name, ratio in ratios.items() if ratio > TARGET]
    report.text(f"Over {TARGET} times the plain one: {len(missed)} of {len(ratios) - 1}"
                + (f": {', '.join(missed)}." if missed else "."))


def measure_long_result(report: Report, name: str, sql: str, expected: str) -> list[str]:
    """In a new backend, whose memory no earlier query has grown."""
    session = Session(database.limited_to(query_suite.OWN_LIMIT_S))
    session.run(f"SELECT xml FROM {call(BY_ID['plain'])}")
    session.run("BEGIN")
    with database.watch_memory(session) as samples:
        answer = session.value(sql)

    def again() -> float:
        session.run("CLOSE ALL")
        return session.run(sql)

    ms = timing.median(again)
    session.close()
    return [name, figure(ms), mebibytes(samples[0]), mebibytes(max(samples)),
            report.check(name, {"expected": expected, "xmlrox": answer})]


def run(report: Report, documents: int, names: Sequence[str]) -> None:
    small_documents.insert_in_bulk(Session(), documents)
    compare_spellings(report, f"one of {documents:,} orders by its id", BY_ID, 1, names)
    compare_spellings(report, "the orders of one customer", BY_NAME,
                      len(range(ORDER, documents + 1, CUSTOMERS)), names)
    rows = documents * ROWS_PER_ORDER
    if cells := [measure_long_result(report, name, *case)
                 for name, case in long_results(rows).items() if not names or name in names]:
        report.table(f"spellings: the first of {rows:,} rows of a FLWOR",
                     ["form", "ms", "private MiB before", "peak private MiB", "answers"], cells)
