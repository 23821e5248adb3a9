"""Taking medians with the sides interleaved, and setting them out as Markdown."""

from collections.abc import Callable
from statistics import median

from .processes import BenchmarkError, Sample

Side = Callable[[int], Sample]

# Enough small durable operations to fill the journal at least once.
BATCH = 400


def medians(rounds: int, *sides: Side) -> list[float]:
    """Each side's median time. A side is given the number of the round, and all must answer alike."""
    times: list[list[float]] = [[] for _ in sides]
    for turn in range(rounds):
        answers = []
        for offset in range(len(sides)):
            at = (turn + offset) % len(sides)
            sample = sides[at](turn)
            times[at].append(sample.seconds)
            answers.append(sample.answer)
        agree(*answers)
    return [median(side) for side in times]


def agree(*answers: str) -> None:
    if len(set(answers)) > 1:
        raise BenchmarkError(f"the answers differ: {answers}")


def scaled(amount: float, units: dict[str, float]) -> str:
    name, unit = next((it for it in units.items() if abs(amount) >= it[1]), list(units.items())[-1])
    return f"{amount / unit:.{0 if amount >= 100 * unit else 1 if amount >= 10 * unit else 2}f} {name}"


def duration(seconds: float) -> str:
    return scaled(seconds, {"s": 1, "ms": 1e-3, "µs": 1e-6})


def size(count: float) -> str:
    return f"{count:.0f} B" if abs(count) < 1000 else scaled(count, {"MB": 1e6, "KB": 1e3})


def verdict(figure: float, limit: float) -> str:
    return "met" if figure <= limit else "**missed**"


class Table:
    def __init__(self, *headings: str) -> None:
        self.rows = [headings, ("---",) * len(headings)]

    def add(self, *cells: str) -> None:
        self.rows.append(cells)

    def compare(self, work: str, ours: float, theirs: float, target: float | None, *more: str) -> None:
        """Adds two times, their ratio and how it stands to the target."""
        ratio = ours / theirs
        judged = (f"≤ {target:g}", verdict(ratio, target)) if target else ("none", "")
        self.add(work, duration(ours), duration(theirs), f"{ratio:.2f}", *judged, *more)

    def markdown(self) -> str:
        return "\n".join(f"| {' | '.join(row)} |" for row in self.rows)


def comparison(peer: str, *more: str) -> Table:
    return Table("Work", "uypo", peer, "Ratio", "Target", "Result", *more)
