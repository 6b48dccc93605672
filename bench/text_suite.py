"""Full-text search beside BaseX's index, and beside a table of the same texts with GIN."""

import dataclasses
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import database
import peers
import timing
from corpus import Query
from database import Session
from report import Report, figure, mebibytes

BASEX_CAP_S = 120
BUILDS = 3


@dataclass(frozen=True)
class Texts:
    name: str
    source: Path
    # The elements that are searched.
    path: str
    language: str
    configuration: str


@dataclass(frozen=True)
class Words:
    rare: str
    medium: str
    common: str
    phrase: str


def build_side_table(session: Session, texts: Texts) -> float:
    """Returns the time for the stemmed column and its index."""
    session.run("DROP TABLE IF EXISTS side, exact")
    ms = session.run(
        "CREATE TABLE side AS SELECT uri, body, to_tsvector(%s, body) AS stems"
        " FROM xmlrox.xpath('corpus', %s), xmlrox.plain_text(node) AS body",
        texts.configuration, texts.path)
    ms += session.run("CREATE INDEX ON side USING gin (stems)")
    session.run("CREATE TABLE exact AS SELECT to_tsvector('simple', body) AS words FROM side")
    session.run("CREATE INDEX ON exact USING gin (words)")
    session.run("ANALYZE side, exact")
    return ms


def choose_words(session: Session, texts: Texts) -> Words:
    """By how many texts have them: ten, one in 300, and one in 30. None is a stop word."""
    rows = int(session.value("SELECT count(*) FROM side"))
    session.run("CREATE TEMP TABLE vocabulary AS SELECT word, ndoc"
                " FROM ts_stat('SELECT words FROM exact')"
                " WHERE word ~ '^[a-z]{5,}$' AND to_tsvector(%s, word) <> ''", texts.configuration)
    rare, medium, common = (
        session.value("SELECT word FROM vocabulary ORDER BY abs(ndoc - %s), md5(word) LIMIT 1", n)
        for n in [10, rows // 300, rows // 30])
    follower = session.value(
        "SELECT word FROM side, substring(body FROM %s) AS word JOIN vocabulary USING (word)"
        " GROUP BY word ORDER BY count(*) DESC, word LIMIT 1", f" {common} ([a-z]+) ")
    session.run("DROP TABLE vocabulary")
    return Words(rare, medium, common, f"{common} {follower}")


def selections(words: Words) -> dict[str, tuple[list[str], str]]:
    """The selections that must all hold, and the same as a tsquery."""
    start = words.medium[:4]
    return {
        "rare word": ([f"'{words.rare}'"], words.rare),
        "medium word": ([f"'{words.medium}'"], words.medium),
        "common word": ([f"'{words.common}'"], words.common),
        "two words": ([f"'{words.medium}'", f"'{words.common}'"],
                      f"{words.medium} & {words.common}"),
        "phrase": ([f"'{words.phrase}'"], words.phrase.replace(" ", " <-> ")),
        "wildcard": ([f"'{start}.*' using wildcards"], f"{start}:*"),
    }


def counting(session: Session, path: str) -> timing.Run:
    return partial(session.run, "SELECT count(*) FROM xmlrox.xpath('corpus', %s)", path)


def timed_with_answer(session: Session, run: timing.Run) -> tuple[float, str]:
    return timing.median(run), ", ".join(session.column())


def searching(session: Session, texts: Texts, words: str) -> timing.Run:
    return partial(session.run, "SELECT node::text, rank, snippet"
                   " FROM xmlrox.search('corpus', %s, %s) LIMIT 10", texts.path, words)


def searching_side_table(session: Session, texts: Texts, words: str) -> timing.Run:
    return partial(session.run,
                   "SELECT uri, ts_rank(stems, query) AS rank, ts_headline(%s, body, query)"
                   " FROM side, websearch_to_tsquery(%s, %s) AS query WHERE stems @@ query"
                   " ORDER BY rank DESC LIMIT 10", texts.configuration, texts.configuration, words)


def build_index(report: Report, session: Session, texts: Texts, basex: peers.Driver,
                side_ms: float) -> None:
    def configure(setting: str) -> float:
        return session.run("SELECT xmlrox.configure('corpus', %s)", f'{{"text_index": {setting}}}')

    def build() -> float:
        configure("null")
        database.settle(session)
        return configure(f'{{"language": "{texts.language}"}}')

    plain_bytes = database.collection_bytes(session, "corpus")
    with database.watch_memory(session) as memory:
        ms = statistics.median(build() for _ in range(BUILDS))
    theirs = basex.measure(Query("index", "", ""), timing.once)
    index_bytes = database.collection_bytes(session, "corpus") - plain_bytes
    text_bytes = int(session.value("SELECT sum(octet_length(xmlrox.plain_text(node)))"
                                   " FROM xmlrox.xpath('corpus', '/')"))
    report.table(f"{texts.name}: the text index",
                 ["build (ms)", "BaseX", "ratio", "tsvector and GIN", "added memory (MiB)",
                  "size (MiB)", "over the plain text", "BaseX's size"],
                 [[*map(figure, [ms, theirs.ms, theirs.ms / ms, side_ms]),
                   mebibytes(max(memory) - memory[0]), mebibytes(index_bytes),
                   figure(index_bytes / text_bytes), mebibytes(int(theirs.answer or 0))]])
    database.settle(session)


def with_mean(rows: list[list[str]], ratios: list[float], column: int) -> list[list[str]]:
    mean = ["geometric mean", *[""] * (len(rows[0]) - 1)]
    mean[column] = figure(statistics.geometric_mean(ratios))
    return [*rows, mean]


class Comparison:
    """Runs each query without the index first, which gives the answer to check."""

    def __init__(self, report: Report, session: Session, texts: Texts, words: Words) -> None:
        self._report, self._session, self._texts = report, session, texts
        self._selections = selections(words)
        self._searches = {"rare word": words.rare, "medium word": words.medium,
                          "common word": words.common,
                          "two words": f"{words.medium} {words.common}",
                          "phrase": f'"{words.phrase}"'}
        self._substrings = {"contains": f"contains(., '{words.rare}')",
                            "lower-case": f"contains(lower-case(.), '{words.rare}')",
                            "matches": f"matches(., '{words.rare}\\W', 'i')"}
        self._runs: dict[tuple[str, str], timing.Run] = {
            **{("words", name): counting(
                session, f"{texts.path}[. contains text {' ftand '.join(parts)}]")
               for name, (parts, _) in self._selections.items()},
            **{("best", name): searching(session, texts, text)
               for name, text in self._searches.items()},
            **{("part", name): counting(session, f"{texts.path}[{test}]")
               for name, test in self._substrings.items()}}
        # The setting alone gives a search its language.
        session.run("INSERT INTO corpus.collection_settings VALUES ('text_index', %s)",
                    f'{{"language": "{texts.language}"}}')
        self._scans = {key: timed_with_answer(session, run) for key, run in self._runs.items()}

    def _indexed(self, kind: str, name: str) -> tuple[float, float, str, str]:
        ms, answer = timed_with_answer(self._session, self._runs[kind, name])
        scan_ms, expected = self._scans[kind, name]
        return ms, scan_ms, answer, self._report.check(f"{self._texts.name}, {name}",
                                                       {"index": answer, "scan": expected})

    def _table(self, title: str, header: list[str], names: list[str],
               row_of: Callable[[str], tuple[float, list[str]]]) -> None:
        ratios, rows = zip(*map(row_of, names))
        self._report.table(f"{self._texts.name}: {title} (ms)", ["query", "ratio", *header],
                           with_mean([[name, figure(ratio), *row] for name, ratio, row
                                      in zip(names, ratios, rows)], list(ratios), 1))

    def report_words(self, basex: peers.Driver) -> None:
        def row_of(name: str) -> tuple[float, list[str]]:
            parts, tsquery = self._selections[name]
            ms, scan_ms, count, verdict = self._indexed("words", name)
            # BaseX uses its index only for a test of text nodes.
            query = Query("count", name, self._texts.path + "".join(
                f"[.//text() contains text {part}]" for part in parts))
            basex.measure(query, timing.warm_up)
            theirs = basex.measure(query, timing.median)
            gin_ms, gin_count = timed_with_answer(self._session, partial(
                self._session.run, "SELECT count(*) FROM exact WHERE words @@ %s", tsquery))
            return min(theirs.ms, gin_ms) / ms, [*map(figure, [ms, theirs.ms, gin_ms, scan_ms]),
                                                 f"{count}, {theirs.answer}, {gin_count}", verdict]

        self._table(f"words in {self._texts.path}",
                    ["xmlrox", "BaseX", "GIN", "no index", "counts", "answers"],
                    list(self._selections), row_of)

    def report_best_hits(self) -> None:
        def row_of(name: str) -> tuple[float, list[str]]:
            ms, scan_ms, _, verdict = self._indexed("best", name)
            theirs = timing.median(
                searching_side_table(self._session, self._texts, self._searches[name]))
            return theirs / ms, [*map(figure, [ms, theirs, scan_ms]), verdict]

        self._table("the ten best hits, with snippets", ["xmlrox", "GIN", "no index", "answers"],
                    list(self._searches), row_of)

    def report_substrings(self) -> None:
        def row_of(name: str) -> tuple[float, list[str]]:
            ms, scan_ms, _, verdict = self._indexed("part", name)
            return scan_ms / ms, [figure(ms), figure(scan_ms), verdict]

        self._table("a rare word as a substring", ["xmlrox", "no index", "answers"],
                    list(self._substrings), row_of)


def run(report: Report, texts: Texts, basex: peers.Peer) -> None:
    session = Session({"client_min_messages": "warning"})
    database.load_collection(session, "corpus", texts.source)
    side_ms = build_side_table(session, texts)
    words = choose_words(session, texts)
    report.text(f"The words of {texts.name}: {', '.join(dataclasses.astuple(words))}.")
    database.settle(session)
    comparison = Comparison(report, session, texts, words)
    driver = peers.Driver(dataclasses.replace(basex, cap_s=BASEX_CAP_S), texts.source)
    try:
        build_index(report, session, texts, driver, side_ms)
        comparison.report_words(driver)
    finally:
        driver.stop()
    comparison.report_best_hits()
    comparison.report_substrings()
