"""Checks XMark's known answers at factor 0.1 through SQL, under every setting that picks a plan.

usage: check_answers.py XMARK_FILE WORKLOAD_FOLDER
"""

import hashlib
import sys
from pathlib import Path

import psycopg2

PLAN_SETTINGS = ["xmlrox.optimizer", "xmlrox.join_mode", "xmlrox.post_optimization",
                 "xmlrox.holistic_joins"]

# Without join graphs these are nested loops over the whole document, which take seconds each.
QUADRATIC_WHEN_PLAIN = {"Q8", "Q9", "Q11", "Q12", "ROX1", "ROX1m"}


def read_table(path):
    rows = (line.split("\t") for line in path.read_text().splitlines())
    return {row[0]: row[1] for row in rows}


def load(connection, path):
    with connection, connection.cursor() as cursor:
        cursor.execute("CREATE EXTENSION xmlrox; SELECT xmlrox.create_collection('auction')")
        upload = connection.lobject(new_file=str(path))
        cursor.execute("SELECT xmlrox.load_object('auction', 'xmark.xml', %s)", [upload.oid])


def configurations(cursor):
    """The defaults, and then each other value of each setting, one at a time."""
    yield None, None
    cursor.execute("SELECT name, value FROM pg_settings, unnest(enumvals) value"
                   " WHERE name = ANY(%s) AND value <> boot_val", [PLAN_SETTINGS])
    choices = cursor.fetchall()
    assert ("xmlrox.optimizer", "off") in choices and ("xmlrox.join_mode", "probe") in choices
    yield from choices


def count_nodes(cursor, path):
    # count(*) is pushed into the scan and count(node) is not, so they run different plans.
    counts = set()
    for aggregate in ["count(*)", "count(node)"]:
        cursor.execute(f"SELECT {aggregate} FROM xmlrox.xpath('auction', %s)", [path])
        counts.add(str(cursor.fetchone()[0]))
    return " or ".join(sorted(counts))


def serialize(cursor, query):
    cursor.execute("SELECT xml FROM xmlrox.xquery('auction', %s)", [query])
    text = "".join(row[0] for row in cursor)
    return text if len(text) <= 32 else hashlib.md5(text.encode()).hexdigest()


def main(xmark, workloads):
    expected = read_table(workloads / "xmark-expected.tsv")
    cases = [(name, run, text)
             for run, file in [(count_nodes, "xmark-xpath.tsv"), (serialize, "xmark-xquery.tsv")]
             for name, text in read_table(workloads / file).items()]
    connection = psycopg2.connect("")
    load(connection, xmark)
    connection.autocommit = True
    cursor = connection.cursor()

    passed = failed = 0
    for setting, value in configurations(cursor):
        cursor.execute("RESET ALL; SET statement_timeout = '60s'")
        if setting:
            cursor.execute("SELECT set_config(%s, %s, false)", [setting, value])
        plain = (setting, value) == ("xmlrox.optimizer", "off")
        for name, run, text in cases:
            if plain and name in QUADRATIC_WHEN_PLAIN:
                continue
            try:
                answer = run(cursor, text)
            except psycopg2.Error as error:
                answer = str(error).strip()
            if answer == expected[name]:
                passed += 1
            else:
                failed += 1
                where = f"{setting} = {value}" if setting else "the defaults"
                print(f"{name} with {where}: expected {expected[name]}, got {answer}")
    print(f"xmark: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
