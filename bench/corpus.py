"""The data sets, and the queries that are run on each."""

import gzip
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

WORKLOADS = Path(__file__).parent / "workloads"
CLDR = Path("/usr/share/unicode/cldr/common/main")
KANJIDIC = Path("/usr/share/edict/kanjidic2.xml.gz")
EXPECTED_COLUMN = {"xmark-0.1.xml": 1, "xmark-1.xml": 2}

MODE_TITLES = {
    "count": "paths, counting the nodes",
    "values": "paths, returning every string value",
    "xquery": "XQuery queries, serialized",
}


@dataclass(frozen=True)
class Query:
    mode: str
    name: str
    # In XQuery, $input stands for the documents of the corpus.
    text: str


@dataclass(frozen=True)
class Corpus:
    name: str
    source: Path
    # The folder with <name>-xpath.tsv and <name>-xquery.tsv.
    workloads: Path = WORKLOADS
    expected: dict[str, str] = field(default_factory=dict)

    def queries(self, modes: Sequence[str], names: Sequence[str]) -> list[Query]:
        found = []
        for mode in modes:
            language = "xquery" if mode == "xquery" else "xpath"
            texts = read_column(self.workloads / f"{self.name}-{language}.tsv", 1)
            found += [Query(mode, name, text) for name, text in texts.items()
                      if not names or name in names]
        return found

    def expected_answer(self, query: Query) -> str | None:
        return None if query.mode == "values" else self.expected.get(query.name)


def read_column(path: Path, column: int) -> dict[str, str]:
    rows = (line.split("\t") for line in path.read_text().splitlines())
    return {row[0]: row[column] for row in rows}


def xmark(file: Path, workloads: Path) -> Corpus:
    column = EXPECTED_COLUMN.get(file.name)
    expected = read_column(workloads / "xmark-expected.tsv", column) if column else {}
    return Corpus("xmark", file.resolve(), workloads, expected)


def cldr() -> Corpus:
    return Corpus("cldr", CLDR)


def kanjidic(scratch: Path) -> Corpus:
    file = scratch / KANJIDIC.stem
    file.write_bytes(gzip.decompress(KANJIDIC.read_bytes()))
    return Corpus("kanjidic", file)
