"""Times SQL on DoltLite, speaking as the uypo worker does. Loading DoltLite replaces SQLite in a process."""

import csv
import importlib
import json
import sys
import time
from typing import Any


def perform(connection: Any, verb: str, arguments: list[str]) -> object:
    if verb == "import":
        path, insert = arguments
        with open(path, newline="") as file:
            rows = csv.reader(file)
            next(rows)
            connection.executemany(insert, rows)
        return ""
    # The module keeps each statement prepared, by its text.
    found = connection.execute(arguments[0], arguments[1:]).fetchall()
    return {"do": "", "ask": found and found[0][0], "count": len(found)}[verb]


def main() -> None:
    # DoltLite must be loaded before the module that it takes over.
    importlib.import_module("doltlite")
    sqlite3 = importlib.import_module("sqlite3")
    connection = None
    for line in sys.stdin:
        replies = []
        for verb, *arguments in json.loads(line):
            answer: object = ""
            start = time.perf_counter()
            if verb == "open":
                connection = sqlite3.connect(arguments[0], isolation_level=None)
                connection.execute("PRAGMA synchronous = FULL")
            else:
                answer = perform(connection, verb, arguments)
            replies.append((time.perf_counter() - start, str(answer)))
        print(json.dumps(replies), flush=True)


if __name__ == "__main__":
    main()
