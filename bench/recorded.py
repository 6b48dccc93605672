"""The figures of a run with peers, kept in a file so that tuning can do without the peers."""

from pathlib import Path
from typing import NamedTuple

from corpus import Corpus, Query


class Record(NamedTuple):
    peer_ms: float
    own_ms: float
    # Empty if every peer was stopped.
    answer: str


# By suite and query.
Records = dict[tuple[str, str], Record]


def key(corpus: Corpus, query: Query) -> tuple[str, str]:
    is_path = query.mode in ("count", "values")
    return corpus.name, f"{query.name}:{query.mode}" if is_path else query.name


def read(file: Path) -> Records:
    rows = (line.split("\t", 4) for line in file.read_text().splitlines())
    return {(suite, query): Record(float(peer_ms), float(own_ms), answer)
            for suite, query, peer_ms, own_ms, answer in rows}


def update(file: Path, records: Records) -> None:
    merged = (read(file) if file.exists() else {}) | records
    file.write_text("".join(f"{suite}\t{query}\t{peer_ms:.4f}\t{own_ms:.4f}\t{answer}\n"
                            for (suite, query), (peer_ms, own_ms, answer) in merged.items()))
