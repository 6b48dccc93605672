"""PostgreSQL's own xpath() over an xml column, behind the protocol that peers.py describes.

It runs against a server of its own: libxml2 ignores a cancel, so stopping a slow path means
stopping the server.
"""

import sys
from pathlib import Path

from database import Session


def load(session: Session, source: Path) -> float:
    session.run("CREATE TABLE corpus (content xml COMPRESSION lz4)")
    files = sorted(source.iterdir()) if source.is_dir() else [source]
    return sum(session.run("INSERT INTO corpus VALUES (xmlparse(DOCUMENT %s))", file.read_text())
               for file in files)


def main() -> None:
    session = Session()
    digest = ""
    for line in sys.stdin:
        command, argument = line.rstrip("\n").split("\t", 1)
        if command == "digest":
            print(digest, flush=True)
            continue
        if command == "load":
            elapsed = load(session, Path(argument))
            digest = session.value("SELECT pg_total_relation_size('corpus')")
        else:
            elapsed = session.run("SELECT sum((xpath(%s, content))[1]::text::bigint) FROM corpus",
                                  f"count({argument})")
            digest = session.column()[0]
        print(elapsed, flush=True)


if __name__ == "__main__":
    main()
