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
    options: dict[str, object] = dict(code.source)
    if not isinstance(code, Simulated) and min(map(int, code.profile)) < code.distance:
        options["demote_below"] = code.distance
    file = options["certificate"] = "-".join(map(str, (code.gauge_weight, *code.point))) + ".cert"
    return (
        f"# {code.point}, gauge weight {code.gauge_weight}{place}\n"
        f"codequest-gpu solve {flags(options)} && codequest-gpu verify {file}"
    )
