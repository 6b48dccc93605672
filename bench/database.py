"""A connection to the scratch server, timed as a client sees it."""

import os
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg2

SCRATCH_SERVER = Path(__file__).resolve().parent.parent / "scripts/scratch-server"
MEMORY_POLL_S = 0.005


def limited_to(seconds: float) -> dict[str, str]:
    return {"statement_timeout": str(round(seconds * 1000))}


class Session:
    def __init__(self, settings: Mapping[str, str] | None = None, host: str | None = None) -> None:
        self._connection = psycopg2.connect("", host=host)
        self._connection.autocommit = True
        self._cursor = self._connection.cursor()
        for name, value in (settings or {}).items():
            self.set(name, value)

    def set(self, name: str, value: str) -> None:
        self.run("SELECT set_config(%s, %s, false)", name, value)

    def run(self, sql: str, *parameters: object) -> float:
        """Milliseconds from sending the text until libpq holds the last row."""
        start = time.perf_counter()
        self._cursor.execute(sql, parameters or None)
        return (time.perf_counter() - start) * 1000

    def column(self) -> list[str]:
        """The first column of the last result."""
        return [str(row[0]) for row in self._cursor.fetchall()]

    def value(self, sql: str, *parameters: object) -> str:
        self.run(sql, *parameters)
        return self.column()[0]

    def explain(self, options: str, sql: str) -> dict[str, Any]:
        self.run(f"EXPLAIN ({options}, FORMAT JSON) {sql}")
        result: dict[str, Any] = self._cursor.fetchall()[0][0][0]
        return result

    def close(self) -> None:
        self._connection.close()


def private_bytes(process: str) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(re.findall(r"RssAnon:\s*(\d+) kB", status)[0]) * 1024


def assembly_workers(backend: str) -> list[str]:
    """Those of its server."""
    server = re.findall(r"PPid:\s*(\d+)", Path(f"/proc/{backend}/status").read_text())[0]
    children = Path(f"/proc/{server}/task/{server}/children").read_text().split()
    return [child for child in children
            if b"xmlrox assembly" in Path(f"/proc/{child}/cmdline").read_bytes()]


def private_bytes_with_workers(backend: str) -> int:
    try:
        return sum(private_bytes(process) for process in [backend, *assembly_workers(backend)])
    except (OSError, IndexError):  # a process has just ended
        return private_bytes(backend)


@contextmanager
def watch_memory(session: Session) -> Iterator[list[int]]:
    """Yields a list that gains samples of the session's private bytes until the block ends."""
    backend = session.value("SELECT pg_backend_pid()")
    samples = [private_bytes(backend)]
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(MEMORY_POLL_S):
            samples.append(private_bytes_with_workers(backend))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        finished.set()
        watcher.join()
    samples.append(private_bytes(backend))


@contextmanager
def second_server(build: Path, setting: str) -> Iterator[Session]:
    """Another scratch server, which lasts as long as its standard input is open."""
    command = [str(SCRATCH_SERVER), "-b", str(build), "-c", "fsync=on", "-c", setting,
               "run", "sh", "-c", 'echo "$PGHOST"; cat']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as server:
        assert server.stdout
        host = server.stdout.readline().strip()
        if not host:
            raise RuntimeError(f"a server with {setting} did not start")
        session = Session(host=host)
        session.run("CREATE EXTENSION xmlrox")
        yield session


def server_folder() -> Path:
    """A folder that the scratch servers can read."""
    return Path(os.environ["XMLROX_FILES"])


def load_collection(session: Session, name: str, source: Path) -> float:
    """Returns the milliseconds of load_file. A file in the server's folder is used up."""
    copy = server_folder() / "loading" / source.name
    copy.parent.mkdir()
    if source.is_dir():
        shutil.copytree(source, copy)
    elif source.parent == server_folder():
        source.rename(copy)
    else:
        shutil.copy(source, copy)
    session.run("SELECT xmlrox.drop_collection(name) FROM xmlrox.collections WHERE name = %s", name)
    session.run("SELECT xmlrox.create_collection(%s)", name)
    elapsed = session.run("SELECT xmlrox.load_file(%s, %s)", name, str(copy))
    shutil.rmtree(copy.parent)
    return elapsed


def collection_bytes(session: Session, name: str) -> int:
    return int(session.value("SELECT bytes FROM xmlrox.collections WHERE name = %s", name))


def settle(session: Session) -> None:
    """Does now the writing that a load leaves behind, so that it disturbs no later timing."""
    session.run("VACUUM")
    session.run("CHECKPOINT")
