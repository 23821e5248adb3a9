"""Whole runs of `uypo query`, beside the sqlite3 program."""

from .databases import LARGE, Databases, scattered, score_of
from .figures import Table, comparison, medians
from .processes import UYPO, run


def measure(databases: Databases) -> Table:
    table = comparison("SQLite")
    ours, theirs = databases.indexed(LARGE), databases.sqlite()
    people = scattered(201, LARGE, seed=4)
    point = medians(
        len(people),
        lambda turn: run(UYPO, "query", ours, score_of(people[turn])),
        lambda turn: run("sqlite3", theirs, f"SELECT score FROM person WHERE id = {people[turn]}"),
    )
    scan = medians(
        11,
        lambda _: run(UYPO, "query", ours, "Person.All.Where.{ Item.Age.Gt.50 }.Sum.Score"),
        lambda _: run("sqlite3", theirs, "SELECT sum(score) FROM person WHERE age > 50"),
    )
    table.compare("Start, open, one indexed query, exit", point[0], point[1], 2)
    table.compare("Filter and sum over every row, no index", scan[0], scan[1], 3)
    return table
