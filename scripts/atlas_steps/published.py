"""The published codes that the frontier is compared with. Those that are patterns get their parameters from `solve`."""

import codequest_gpu
from codequest_gpu.patterns.parsing import parse_pattern
from codequest_gpu.survey.atlas_frontier import Published

_BICYCLE = "X(y^2, x^2, 1+x^2*y^2); X(1+x^3*y, y^2+x*y, 0); Z(x^2, 1+x^2*y^2, y^2); Z(1+x*y^3, 0, x^2+x*y)"
PATTERNS = {
    "compass": [("X(1+x); Z(1+y)", f"{side},0,0,{side}") for side in (3, 5, 7, 9)],
    "subsystem toric": [
        ("X(x, 1, x); X(y, y, 1); Z(1, 1, 1); Z(x*y, y, x)", f"{side},0,0,{side}") for side in (3, 4, 5, 6)
    ],
    "SHYPS": [("X(1+x^2+x^3); Z(1+y^2+y^3)", "7,0,0,7"), ("X(1+x+x^4); Z(1+y+y^4)", "15,0,0,15")],
    "toric": [("X(1+x, 1+y); Z(1+y^-1, 1+x^-1)", f"{half},{half},{-half},{half}") for half in (2, 3, 4, 5)],
    "subsystem hypergraph product": [("X(1+x+x^2+x^4); Z(1+y+y^2+y^4)", "7,0,0,7")],
    # The Z generators are inferred as the mirror image.
    "subsystem bivariate bicycle": [
        ("X(y^2, y, 1+x*y); X(1+x*y+x^2, 1, 0); Z(x^2, 1+x*y, x); Z(1+x*y+y^2, 0, 1)", "0,3,3,0"),
        ("X(y^2, x, 1+x*y); X(x^2+x^2*y^2, y^2+x*y, 0); Z(x^2, 1+x*y, y); Z(y^2+x^2*y^2, 0, x^2+x*y)", "0,5,4,-1"),
        ("X(x^2, y^2, x+x^2*y); X(1+y^2, x+y, 0); Z(y^2, y+x*y^2, x^2); Z(1+x^2, 0, y+x)", "0,5,5,0"),
        (_BICYCLE, "0,6,5,2"),
        (_BICYCLE, "0,9,4,1"),
        ("X(y^2, x^2, x+x^2*y); X(x+x^3, y^2+x*y, 0); Z(x^2, y+x*y^2, y^2); Z(y+y^3, 0, x^2+x*y)", "0,7,6,-1"),
    ],
}


def codes() -> list[Published]:
    found = [Published(2, 21, 4, 3, None, None, "generalised Bacon–Shor")]
    for name, members in PATTERNS.items():
        for pattern, periods in members:
            code = codequest_gpu.solve(pattern=pattern, periods=periods)
            parameters = code.qubits, len(code.logical_qubits), code.distance
            heaviest = max(code.stabilizer_weights), code.stabilizer_weights_exact
            found.append(Published(parse_pattern(pattern).weight, *parameters, *heaviest, name))
    return sorted(found, key=lambda code: code.gauge_weight)
