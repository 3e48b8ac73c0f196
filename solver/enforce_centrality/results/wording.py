"""Numbers and labels as people read them, in the command's output and on the page."""

import re
from collections import defaultdict
from collections.abc import Sequence

_DIGITS = 4
_MOST_DIGITS = 8
# A common beginning is left out of labels only from this length on.
_SHORTEST_PREFIX = 12
_LABELS_SAMPLED = 2_000


def figure(number: float, digits: int = _DIGITS) -> str:
    """A few significant digits, and all those before the point unless there are very many."""
    return f"{number:,.0f}" if 10**digits <= abs(number) < 1e9 else f"{number:.{digits}g}"


def digits_apart(first: float, second: float) -> int:
    """The fewest digits that tell two numbers apart, or the usual few if they hardly differ."""
    enough = range(_DIGITS, _MOST_DIGITS + 1)
    return next((d for d in enough if figure(first, d) != figure(second, d)), _DIGITS)


def before_after(before: float, after: float) -> str:
    """For example "1 → 2.5", with enough digits to show a small change."""
    digits = digits_apart(before, after)
    return f"{figure(before, digits)} → {figure(after, digits)}"


def move(before: int | None, after: int | None) -> str:
    """A change of rank. A group has none, and nor has a node in a network that lacks it."""
    if before is None and after is None:
        return ""
    return " → ".join("none" if rank is None else f"{rank:,}" for rank in (before, after))


def percent_change(before: float, after: float) -> str:
    """For example "−40%" or "+1.2%". A score that was zero has no relative change."""
    if not before or abs(after - before) < 1e-7 * before:
        return ""
    return f"{'+' if after > before else '−'}{figure(100 * abs(after / before - 1), 2)}%"


def distinct_figures(scores: Sequence[float], digits: Sequence[int], tie: float) -> list[str]:
    """Each score with its number of `digits`, or with more where two would print alike.

    Scores within the share `tie` of each other are equal, and may print alike.
    """
    digits = list(digits)
    while True:
        texts = list(map(figure, scores, digits))
        alike = [
            at
            for group in _repeats(texts)
            if max(scores[at] for at in group) > (1 + tie) * min(scores[at] for at in group)
            for at in group
        ]
        if not alike:
            return texts
        for at in alike:
            digits[at] += 1


def common_beginning(labels: Sequence[str]) -> str:
    """A long beginning that most labels share, such as a site's address; or nothing.

    It ends before a slash or a similar mark. That mark begins no label, so a label that loses the
    beginning cannot be mistaken for another.
    """
    sample = sorted(labels[:: len(labels) // _LABELS_SAMPLED + 1])
    # A beginning that most labels have is one of the label in the middle.
    middle = sample[len(sample) // 2]
    marks = r"(?<!:)(?<!:/)/" if "://" in middle else r"[/.:_ \\#-]"
    ends = [mark.end() for mark in re.finditer(marks, middle) if mark.end() > _SHORTEST_PREFIX]
    shares = [sum(label.startswith(middle[:end]) for label in sample) for end in ends]
    if not ends or 2 * shares[0] <= len(sample):
        return ""
    end = ends[shares.count(shares[0]) - 1] - 1
    return "" if any(label.startswith(middle[end]) for label in labels) else middle[:end]


def shortened(labels: Sequence[str], length: int) -> list[str]:
    """The labels in at most `length` characters each, with the part that tells them apart.

    A long label loses its middle. Where two would then read alike, each shows instead the words
    that the other lacks, and if even those read alike, the two stay whole.
    """
    head = (length - 1) // 3
    bare = [re.sub(r"^https?://(www\.)?", "", s) if len(s) > length else s for s in labels]
    short = [f"{s[:head]}…{s[head + 1 - length :]}" if len(s) > length else s for s in bare]
    for group in _repeats(short):
        words = [re.findall(r"\w+", labels[at]) for at in group]
        common = set(words[0]).intersection(*words)
        for at, own in zip(group, words, strict=True):
            rest = "…".join(["", *(word for word in own if word not in common), ""])
            short[at] = f"…{rest[1 - length :]}" if len(rest) > length else rest
    for at in (at for group in _repeats(short) for at in group):
        short[at] = labels[at]
    return short


def _repeats(texts: Sequence[str]) -> list[list[int]]:
    """The positions of each text that comes more than once."""
    places = defaultdict(list)
    for at, text in enumerate(texts):
        places[text].append(at)
    return [group for group in places.values() if len(group) > 1]
