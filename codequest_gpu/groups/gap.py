"""GAP's library of small groups, through the program `gap` where that is installed."""

import json
import shutil
import subprocess
from collections.abc import Sequence
from functools import lru_cache

from codequest_gpu.errors import InputError, UnavailableError

Permutations = list[list[int]]  # each the images of 0, 1, 2, …

_REMEDY = "install GAP with its SmallGrp package (on Debian, gap-core and gap-smallgrp)"
# Each answer is a line of JSON. The permutations are the images of the group's own generators, f1, f2, …
_PRELUDE = """
if LoadPackage("smallgrp") = fail then Error("it has no SmallGrp package"); fi;
SetPrintFormattingStatus("*stdout*", false);
Answer := function(value) Print("answer ", value, "\\n"); end;;
GroupCount := function(n) if SmallGroupsAvailable(n) then return NrSmallGroups(n); else return 0; fi; end;;
PointImages := function(group)
  local map, images, degree;
  map := IsomorphismPermGroup(group);
  images := List(GeneratorsOfGroup(group), own -> Image(map, own));
  degree := LargestMovedPoint(images);
  return List(images, own -> List([1 .. degree], point -> point ^ own - 1));
end;;
"""


def is_installed() -> bool:
    """Whether the program is on the path."""
    return shutil.which("gap") is not None


@lru_cache(maxsize=64)
def generators(order: int, index: int) -> Permutations:
    """Of SmallGroup(order, index)."""
    if not is_installed():
        raise UnavailableError(
            f"SmallGroup({order},{index}) needs the program `gap`: {_REMEDY}, or give the group by permutations, as "
            "the JSON of a scan does"
        )
    count, *found = _ask(
        f"count := GroupCount({order});; Answer(count);\n"
        f"if {index} in [1 .. count] then Answer(PointImages(SmallGroup({order}, {index}))); fi;"
    )
    if not found:
        known = f"its groups of order {order} are numbered from 1 to {count}" if count else "it lacks that order"
        raise InputError(f"GAP's library has no SmallGroup({order},{index}); {known}")
    return found[0]


def non_abelian(orders: Sequence[int], most: int) -> list[tuple[int, int, Permutations]]:
    """The order, the index and the generators of each. More than `most` groups are refused before any is listed."""
    counts, *found = _ask(
        f"orders := {list(orders)};; counts := List(orders, GroupCount);; Answer(counts);\n"
        f"if Sum(counts) <= {most} and not 0 in counts then for n in orders do for i in [1 .. GroupCount(n)] do\n"
        "  group := SmallGroup(n, i);; if not IsAbelian(group) then Answer([n, i, PointImages(group)]); fi;\n"
        "od; od; fi;"
    )
    if 0 in counts:
        raise InputError(f"GAP's library lacks the groups of order {orders[counts.index(0)]}; leave that size out")
    if sum(counts) > most:
        raise InputError(
            f"GAP has {sum(counts):,} groups of these orders, {max(counts):,} of them of order "
            f"{orders[counts.index(max(counts))]}; the limit is {most:,}. Scan fewer sizes, or single groups"
        )
    return found


def _ask(script: str) -> list:  # type: ignore[type-arg]
    command = [shutil.which("gap") or "gap", "-q", "-b", "-r", "-A", "--quitonbreak"]
    try:
        run = subprocess.run(command, input=f"{_PRELUDE}{script}\nQUIT;\n", capture_output=True, text=True)
        answers = [json.loads(line[7:]) for line in run.stdout.splitlines() if line.startswith("answer ")]
    except (OSError, ValueError) as error:
        raise UnavailableError(f"the program `gap` could not be used ({error}); {_REMEDY}") from None
    if run.returncode or not answers:
        said = next(iter((run.stderr or run.stdout).strip().splitlines()), f"exit status {run.returncode}")
        raise UnavailableError(f"the program `gap` gave no groups ({said[:200]}); {_REMEDY}")
    return answers
