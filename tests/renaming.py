"""Rename a table's headings to unknown words: the answer must stay, or the user must be told."""

import random
import warnings
from collections.abc import Callable

import pytest

import rbd


def unknown_word(generator: random.Random) -> str:
    return "zq" + "".join(generator.choices("bgjkvwxz", k=5))


def check_renamings(text: str, answer: Callable[[str], float], seed: int, trials: int = 10) -> None:
    """Rename each heading of a CSV text alone, and then random sets of them.

    `answer` reads such a text and returns a number. Each renaming must give the same number, a warning that names a
    renamed column, or a refusal.
    """
    generator = random.Random(seed)
    header, _, body = text.partition("\n")
    headings = header.split(",")
    with warnings.catch_warnings(action="ignore"):
        expected = answer(text)
    columns = range(len(headings))
    choices = [[column] for column in columns]
    choices += [generator.sample(columns, generator.randint(2, len(headings))) for _ in range(trials)]
    for chosen in choices:
        words = {column: unknown_word(generator) for column in chosen}
        renamed = ",".join(words.get(column, heading) for column, heading in enumerate(headings))
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                found = answer(f"{renamed}\n{body}")
            except rbd.InputError:
                continue
        is_named = any(word in str(warning.message) for warning in caught for word in words.values())
        assert is_named or found == pytest.approx(expected, rel=1e-9, abs=0), renamed
