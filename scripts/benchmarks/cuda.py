"""What the compiler makes of the CUDA kernels. No GPU is involved, so there are no times here."""

import re
import shutil
import site
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks import nvrtc
from benchmarks.timing import print_table
from codequest_gpu.backends.cuda import source

PROGRAMS = {
    "64 qubits": source.products_program(2, 1),
    "256 qubits": source.products_program(2, 4),
    "1,024 columns": source.clusters_program(16),
    "16,384 columns": source.clusters_program(256),
    "any circuit": source.SPARSE_PROGRAM,
    "any code": source.WITNESS_PROGRAM,
    "any table": source.TRELLIS_PROGRAM,
    "any torus": source.SIEVE_PROGRAM,
    "64 parameters": source.settle_program(1),
    "448 parameters": source.settle_program(7),
    "up to 256 qubits": source.PATTERN_PROGRAM,
}


def run() -> None:
    architectures = [f"sm_{number}" for number in nvrtc.ARCHITECTURES]
    compiled = {
        name: [nvrtc.compile_program(program, a) for a in nvrtc.ARCHITECTURES] for name, program in PROGRAMS.items()
    }
    rows = (
        (f"`{kernel}`", name, *(" / ".join(map(str, build.kernels[kernel])) for build in builds))
        for name, builds in compiled.items()
        for kernel in sorted(builds[0].kernels)
    )
    print_table(("registers / stack bytes / spilled bytes", "for", *architectures), rows)
    packaged = (str(path) for folder in site.getsitepackages() for path in Path(folder).glob("nvidia/*/bin/nvdisasm"))
    if disassembler := shutil.which("nvdisasm") or next(packaged, None):
        loops = (
            (name, *(_per_candidate(disassembler, build.cubin, words) for build in compiled[name]))
            for name, words in (("64 qubits", 1), ("256 qubits", 4))
        )
        print_table(("instructions per candidate", *architectures), loops)


def _per_candidate(disassembler: str, cubin: bytes, words: int) -> str:
    """The inner loop is the shortest way round through the block with the most POPC; a word takes two of them."""
    with tempfile.NamedTemporaryFile(suffix=".cubin") as file:
        file.write(cubin + b"\0")  # CuPy drops the last byte, as if it ended a string
        file.flush()
        text = subprocess.check_output([disassembler, "--print-code", file.name], text=True)
    blocks: list[list[str]] = [[]]
    labels: dict[str, int] = {}
    for label, instruction in re.findall(r"^(\.L_\w+):|^\s+/\*[0-9a-f]+\*/\s+(.*?) ?;", text, flags=re.MULTILINE):
        if label or (blocks[-1] and re.search(r"\b(BRA|EXIT)\b", blocks[-1][-1])):
            blocks.append([])
        if label:
            labels[label] = len(blocks) - 1
        else:
            blocks[-1].append(instruction)
    hot = max(range(len(blocks)), key=lambda i: sum("POPC" in line for line in blocks[i]))
    routes, reached = [[hot]], set()
    while True:
        route = min(routes, key=lambda own: sum(len(blocks[i]) for i in own[:-1]))
        routes.remove(route)
        if len(route) > 1 and route[-1] == hot:
            break
        if route[-1] in reached or route[-1] >= len(blocks):
            continue
        reached.add(route[-1])
        last = "".join(blocks[route[-1]][-1:])
        jump = re.search(r"BRA\b.*?(\.L_\w+)", last)
        if jump:
            routes.append([*route, labels[jump[1]]])
        if re.search(r"\bU?P\d", last) or not (jump or "EXIT" in last):
            routes.append([*route, route[-1] + 1])
    counts = Counter(re.sub(r"^@\S+ ", "", line).split()[0].split(".")[0] for i in route[:-1] for line in blocks[i])
    candidates = counts["POPC"] / (2 * words)
    return f"{counts.total() / candidates:.1f}"
