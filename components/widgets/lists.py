"""Numbered cards, such as policies or objectives, whose keys start like "policies.2."."""

from collections.abc import Mapping

from harvest_core.errors import InputError

Texts = dict[str, str]


def numbered(name: str, fields: Mapping[str, str]) -> dict[int, Texts]:
    """Each card's text as it stands, valid or not, by its number."""
    found: dict[int, Texts] = {}
    for key, text in fields.items():
        start, _, rest = key.partition(".")
        number, _, own = rest.partition(".")
        if start == name and number.isascii() and number.isdecimal() and own:
            found.setdefault(int(number), {})[own] = text
    return dict(sorted(found.items()))


def cards_in(name: str, fields: Mapping[str, str]) -> list[Texts]:
    return list(numbered(name, fields).values())


def with_cards(name: str, fields: Mapping[str, str], cards: list[Texts]) -> Texts:
    texts = {key: text for key, text in fields.items() if not key.startswith(f"{name}.")}
    for number, card in enumerate(cards, 1):
        texts |= {f"{name}.{number}.{key}": text for key, text in card.items()}
    return texts


def place_of(name: str, pressed: str, count: int) -> int:
    """Of the card whose button was pressed, counted from 0. The button holds the card's prefix."""
    numbers = [str(number) for number in range(1, count + 1)]
    if (number := pressed.removeprefix(f"{name}.").removesuffix(".")) not in numbers:
        raise InputError("That one is no longer there.")
    return numbers.index(number)


def moved_without(name: str, place: int, count: int) -> dict[str, str]:
    """For `Reply.moved`, when one of so many cards is removed."""
    later = {f"{name}.{n}.": f"{name}.{n - 1}." for n in range(place + 2, count + 1)}
    return later | {f"{name}.{place + 1}.": ""}
