"""Deals the model-labelled pairs into a tuning half and a held-out half by a seeded shuffle."""

import random
from pathlib import Path

SEED = 20261220
FOLDER = Path(__file__).parent / "pairs"
HALVES = (FOLDER / "tuning.tsv", FOLDER / "held_out.tsv")
HEADER = "subject\tlink\tword\targument\ttruth"


def main() -> None:
    """Pools both halves and deals them again, each with half of the true and of the false pairs."""
    rows = sorted(row for half in HALVES for row in half.read_text().splitlines()[1:])
    random.Random(SEED).shuffle(rows)
    rows.sort(key=lambda row: row.endswith("true"))
    for start, half in enumerate(HALVES):
        half.write_text("\n".join([HEADER, *sorted(rows[start::2])]) + "\n")


if __name__ == "__main__":
    main()
