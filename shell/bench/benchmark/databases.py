"""The rows that every side is given, and databases that hold them, each made once."""

import os
import random
import shutil
from pathlib import Path

from .processes import Step, run, uypo

SMALL, LARGE = 10_000, 1_000_000
TABLE = "CREATE TABLE person(id INTEGER PRIMARY KEY, name TEXT, city TEXT, age INTEGER, score INTEGER)"
CITIES = ["Accra", "Bergen", "Cusco", "Dublin", "Hanoi", "Izmir", "Kyoto", "Lisbon", "Perth", "Quebec"]


def score_of(person: int) -> str:
    return f"Person.All.Where.(Id = {person}).First.Score"


def set_score(person: int, score: int) -> Step:
    return ("do", f"{score_of(person)} = {score}")


def scattered(count: int, rows: int, seed: int) -> list[int]:
    """Distinct ids from all over a table."""
    return random.Random(seed).sample(range(1, rows + 1), count)


class Databases:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def fresh(self, name: str) -> Path:
        path = self.folder / name
        path.unlink(missing_ok=True)
        return path

    def csv(self, rows: int) -> Path:
        path = self.folder / f"people-{rows}.csv"
        if not path.exists():
            chance = random.Random(1)
            with path.open("w") as file:
                file.write("Id,Name,City,Age,Score\n")
                for row in range(1, rows + 1):
                    city, age, score = (
                        chance.choice(CITIES),
                        chance.randrange(18, 90),
                        chance.randrange(100_000),
                    )
                    file.write(f"{row},Person {row},{city},{age},{score}\n")
            os.sync()
        return path

    def imported(self, rows: int) -> Path:
        """With no index. It must not be changed."""
        path = self.folder / f"imported-{rows}.db"
        if not path.exists():
            with uypo(path) as worker:
                worker.each(("import", self.csv(rows), "Person"))
        return path

    def indexed(self, rows: int) -> Path:
        """With an index on Id. It must not be changed."""
        path = self.folder / f"indexed-{rows}.db"
        if not path.exists():
            with uypo(self.copy(self.imported(rows), path.name)) as worker:
                worker.each(("index", "Person.Id"))
        return path

    def scratch(self, rows: int, name: str) -> Path:
        return self.copy(self.indexed(rows), name)

    def copy(self, original: Path, name: str) -> Path:
        """It is synced, so that the first timed commit does not pay for the copy."""
        path = Path(shutil.copyfile(original, self.fresh(name)))
        os.sync()
        return path

    def sqlite(self) -> Path:
        path = self.folder / "people.sqlite"
        if not path.exists():
            run("sqlite3", path, TABLE, f".import --csv --skip 1 '{self.csv(LARGE)}' person")
        return path
