"""Runs the SQL examples of Markdown pages, each page in one psql session on a new database.

usage: run_examples.py PAGE...

docs/development.md gives the conventions.
"""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

DATABASE = "xmlrox_examples"
PSQL = ["psql", "--no-psqlrc", "--quiet", "--pset=pager=off"]
END_MARK = "-- end of an example --"

PIECE = re.compile(
    r"<!--\s*(?P<directive>not run|setup|table rows):(?P<argument>.*?)-->"
    r"|^\|[^\n|]*\| `(?P<expression>[^`\n]*)` \| `(?P<result>[^`\n]*)` \|$"
    r"|^(?P<indent> *)```(?P<language>\w*)\n(?P<body>.*?)^(?P=indent)```$",
    re.DOTALL | re.MULTILINE)


@dataclass
class Example:
    line: int
    sql: str
    shown: str | None = None
    is_python: bool = False


def examples_of(page):
    examples = []
    skips_next = False
    sql_end = None
    row_query = None
    for piece in PIECE.finditer(page):
        line = page.count("\n", 0, piece.start()) + 1
        follows_sql = sql_end is not None and not page[sql_end:piece.start()].strip()
        sql_end = None
        if piece["directive"] == "setup":
            examples.append(Example(line, piece["argument"]))
        elif piece["directive"] == "table rows":
            row_query = piece["argument"]
        elif piece["expression"]:
            if row_query:
                sql = row_query.replace("...", piece["expression"])
                examples.append(Example(line, sql, piece["result"]))
        elif piece["directive"] == "not run":
            skips_next = True
        elif piece["language"] in ("sql", "python") and not skips_next:
            examples.append(Example(line, piece["body"], is_python=piece["language"] == "python"))
            sql_end = piece.end()
        else:
            skips_next = False
            if piece["language"] == "text" and follows_sql:
                examples[-1].shown = piece["body"]
    return examples


def significant_lines(output):
    """Without what a page may leave out, and without psql's padding, which follows the data."""
    lines = (re.sub(r"^psql:<stdin>:\d+: ", "", line) for line in output.splitlines())
    return [" ".join(line.split()) for line in lines
            if not re.fullmatch(r"\s*([-+]*|QUERY PLAN|\(\d+ rows?\))\s*", line)]


def ends_as_shown(output, shown):
    lines = [r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
             for line in significant_lines(shown)]
    text = "".join(line + "\n" for line in significant_lines(output))
    return re.search("^" + "".join(lines) + r"\Z", text, re.MULTILINE) is not None


def is_right(example, output):
    def errors(text):
        return sum(bool(re.match(r"(ERROR|FATAL|error):|invalid command", line))
                   for line in significant_lines(text))

    if example.shown is None:
        return errors(output) == 0
    return errors(output) == errors(example.shown) and ends_as_shown(output, example.shown)


def administer(*statements):
    commands = [f"--command={statement}" for statement in statements]
    return subprocess.check_output([*PSQL, "--tuples-only", "--no-align", *commands],
                                   text=True).splitlines()


def run_page(examples):
    """The output of each example. It is shorter than they are if the session ends early."""
    creates_extension = any(re.search(r"CREATE EXTENSION xmlrox", example.sql, re.IGNORECASE)
                            for example in examples)
    script = "" if creates_extension else "CREATE EXTENSION xmlrox;\n"
    script += "".join(f"{example.sql}\n;\n\\echo '{END_MARK}'\n"
                      for example in examples if not example.is_python)
    program = "".join(f"{example.sql}\nprint('{END_MARK}')\n"
                      for example in examples if example.is_python)

    list_roles = "SELECT oid::regrole FROM pg_roles"
    known_roles = administer(f"CREATE DATABASE {DATABASE}", list_roles)
    output = "".join(
        subprocess.run(command, input=text, text=True, env={**os.environ, "PGDATABASE": DATABASE},
                       stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
        for command, text in [([*PSQL, "--file=-"], script), ([sys.executable, "-u"], program)])
    for role in administer(f"DROP DATABASE {DATABASE} WITH (FORCE)", list_roles):
        if role not in known_roles:
            administer(f"DROP ROLE {role}")
    return output.split(END_MARK + "\n")


def main(pages):
    passed = failed = 0
    for page in pages:
        examples = examples_of(Path(page).read_text())
        outputs = run_page(examples) if examples else []
        for number, example in enumerate(examples):
            output = outputs[number] if number < len(outputs) else "(not reached)"
            if number + 1 < len(outputs) and is_right(example, output):
                passed += 1
            else:
                failed += 1
                print(f"{page}:{example.line}: this example\n{example.sql}\nprinted\n{output}")
    print(f"docs: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
