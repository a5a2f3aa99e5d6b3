"""The shell commands that rebuild a code of the frontier, and make and check its certificate."""

import shlex
from collections.abc import Mapping

from codequest_gpu.atlas.frontier import GroupMember, Member, Simulated


def flags(keywords: Mapping[str, object]) -> str:
    """As they are typed in a shell."""
    given = ((name.replace("_", "-"), value) for name, value in keywords.items() if value)
    return " ".join(f"--{name}" + f" {shlex.quote(str(value))}" * (value is not True) for name, value in given)


def certifying(code: Member | GroupMember | Simulated) -> str:
    """A comment that names the code, and then one line. The certificate's k and d are the code's."""
    place = f", on {code.group_name}" if isinstance(code, GroupMember) and code.group != code.group_name else ""
    has_weaker = not isinstance(code, Simulated) and min(map(int, code.profile)) < code.distance
    file = "-".join(map(str, (code.gauge_weight, *code.point))) + ".cert"
    options = flags({**code.source, "demote_below": has_weaker and code.distance, "certificate": file})
    return (
        f"# {code.point}, gauge weight {code.gauge_weight}{place}\n"
        f"codequest-gpu solve {options} && codequest-gpu verify {file}"
    )
