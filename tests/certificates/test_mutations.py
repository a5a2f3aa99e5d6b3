"""Changed certificates, with their digests made good: what the checkers accept, brute force confirms."""

import random
import re
from collections import Counter

import pytest
from benchmarks import codes
from support import error_models, random_codes
from support.certificates import agreed_verdict, brute_distance, keywords, of_code, of_model

from codequest_gpu.certificates import writing


def pick(lines, rng, *kinds):
    """The place of a line, with each of these keywords as likely as another."""
    own = keywords(lines)
    kinds = [kind for kind in kinds or dict.fromkeys(own) if kind in own]
    kind = rng.choice(kinds or own)
    return rng.choice([place for place, keyword in enumerate(own) if keyword == kind])


def on_words(*kinds):
    def decorate(change):
        def mutate(lines, rng):
            keyword, *words = lines[place := pick(lines, rng, *kinds)].split()
            if words:
                change(words, rng)
            lines[place] = " ".join([keyword, *words])

        mutate.__name__ = change.__name__
        return mutate

    return decorate


def stepped(word, step):
    return re.sub(r"\d+", lambda found: str(max(0, int(found[0]) + step)), word)


@on_words("bound")
def raised_bound(words, rng):
    words[0] = stepped(words[0], rng.choice([1, 1, 1, 2]))


@on_words("steps")
def dropped_child(words, rng):
    start = end = rng.choice([i for i, word in enumerate(words) if word.isdigit()] or [0])
    depth = 1
    while depth and (end := end + 1) < len(words):
        depth += 1 if words[end].isdigit() else -1
    del words[start : end + 1]


@on_words("steps")
def more_nogoods(words, rng):
    depth = 0
    for i, word in enumerate(words):
        words[i] = "!" if word == "." and 0 < depth < 5 and rng.random() < 0.2 else word
        depth += 1 if word.isdigit() else -1


@on_words("symmetry", "mirror")
def false_symmetry(words, rng):
    i, j = rng.randrange(len(words)), rng.randrange(len(words))
    words[i], words[j] = words[j], words[i]


@on_words("charge")
def heavier_charge(words, rng):
    words[0] = stepped(words[0], rng.choice([1, 2, 100]))


@on_words("measurement", "fault")
def another_code(words, rng):
    i = rng.randrange(len(words))
    words[i] = rng.choice([stepped(words[i], -1), words[i].translate(str.maketrans("XYZ", "YZX")), ""])


@on_words()
def changed_number(words, rng):
    i = rng.randrange(len(words))
    words[i] = stepped(words[i], rng.choice([-2, -1, 1, 2]))


@on_words()
def dropped_word(words, rng):
    del words[rng.randrange(len(words))]


@on_words()
def added_word(words, rng):
    words.insert(rng.randrange(len(words) + 1), stepped(rng.choice(words), rng.choice([0, 1])))


def dropped_line(lines, rng):
    del lines[pick(lines, rng)]


def moved_line(lines, rng):
    line = lines[pick(lines, rng)]
    lines.insert(rng.randrange(len(lines)), line)


def action_as_check(lines, rng):
    place = pick(lines, rng, "action")
    lines.insert(place, lines[place].replace("action", "check"))


MUTATIONS = [
    *(raised_bound, dropped_child, more_nogoods, false_symmetry, heavier_charge, another_code),
    *(changed_number, dropped_word, added_word, dropped_line, moved_line, action_as_check),
]


def with_heavier_witness(lines):
    """Or the witness alone would refuse every raised bound."""
    place = keywords(lines).index("witness")
    if lines[0].startswith("code"):
        gauge = (line.removeprefix("measurement") for line in lines if line.startswith("measurement"))
        tries = ([*lines[:place], lines[place] + own, *lines[place + 1 :]] for own in gauge)
        return max(tries, key=lambda own: agreed_verdict(own)[1])
    return [*lines[:place], "fault", "fault", f"{lines[place]} {place - 1} {place}", *lines[place + 1 :]]


def packed(monkeypatch):
    monkeypatch.setattr(writing, "_FEW_NODES", 0)
    return of_code(random_codes.rotated(codes.cyclic("XXXIXII") + codes.cyclic("ZZZIZII"), random.Random(0)))


BICYCLE = [(0, 0), (1, 0), (0, 1)], [(0, 0), (2, 0), (0, 2)]  # [[18,4,4]]
SOURCES = {
    "non-CSS": (lambda _: of_code(codes.cyclic("XZZXI")), {"tree", "symmetry", "neutral"}),
    "bicycle": (lambda _: of_code(codes.bivariate_bicycle(3, 3, *BICYCLE)), {"tree", "symmetry", "mirror"}),
    "subsystem": (lambda _: of_code(codes.dense(13, 1, 0, gauge=1)), {"tree", "neutral"}),
    "compass": (lambda _: of_code(codes.bacon_shor(3, 3)), {"potential"}),
    "packed": (packed, {"charge"}),
    "memory": (lambda _: of_model(error_models.seeded("memory", 2)), {"tree"}),
    "symmetric": (lambda _: of_model(error_models.seeded("symmetric", 4)), {"tree", "symmetry"}),
    "graph": (lambda _: of_model(error_models.seeded("graph", 1)), {"potential"}),
}


@pytest.mark.parametrize("count", [300, pytest.param(6000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("source", SOURCES)
def test_no_accepted_claim_is_false(source, count, monkeypatch):
    make, kinds = SOURCES[source]
    original, rng, outcomes = with_heavier_witness(make(monkeypatch)), random.Random(source), Counter()
    lower, upper = agreed_verdict(original)
    assert kinds <= set(keywords(original)) and 3 <= lower < upper
    for turn in range(count):
        lines = list(original)
        for mutate in [
            MUTATIONS[turn % len(MUTATIONS)],
            *rng.choices([raised_bound, *MUTATIONS], k=rng.choice([0, 0, 1, 3])),
        ]:
            mutate(lines, rng)
        if (bounds := agreed_verdict(lines)) and lines != original:
            assert bounds[0] <= brute_distance(lines) <= bounds[1]
        outcomes[bool(bounds)] += lines != original
    assert outcomes[True] > 0 and outcomes[False] > count / 2
