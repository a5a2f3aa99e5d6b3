"""Slow, obvious answers that share no code with the package."""

from collections import Counter
from itertools import combinations, product

import numpy as np


def matrix(strings, qubits):
    rows = [[c in "XY" for c in s] + [c in "YZ" for c in s] for s in strings]
    return np.array(rows, dtype=np.int64).reshape(len(rows), 2 * qubits)


def commutators(a, b):
    return a @ np.roll(b, b.shape[1] // 2, axis=1).T % 2


def null_space(m):
    """A basis of the rows v with v @ m = 0."""
    work = np.hstack([m % 2, np.eye(len(m), dtype=np.int64)])
    for column in range(m.shape[1]):
        hit = np.flatnonzero(work[:, column])
        if len(hit):
            work[hit[1:]] ^= work[hit[0]]
            work = np.delete(work, hit[0], axis=0)
    return work[:, m.shape[1] :]


def rank(m):
    return len(m) - len(null_space(m))


def errors_of_weight(weight, qubits):
    letters = np.array(list(product([(1, 0), (1, 1), (0, 1)], repeat=weight)))
    supports = np.array(list(combinations(range(qubits), weight)))
    errors = np.zeros((len(supports), len(letters), 2 * qubits), dtype=np.int64)
    for i in range(weight):
        for plane in (0, 1):
            errors[np.arange(len(supports)), :, plane * qubits + supports[:, i]] = letters[:, i, plane]
    return errors.reshape(-1, 2 * qubits)


def undetectable(stabilizers, weight, qubits):
    errors = errors_of_weight(weight, qubits)
    return errors[~commutators(errors, stabilizers).any(axis=1)]


def profile(strings):
    """Count the anticommuting pairs of bare operators that survive all errors up to each weight."""
    qubits = len(strings[0])
    safe = null_space(commutators(np.eye(2 * qubits, dtype=np.int64), matrix(strings, qubits)))
    stabilizers = null_space(commutators(safe, safe)) @ safe % 2
    counts, left, weight = Counter(), rank(commutators(safe, safe)) // 2, 0
    while left:
        weight += 1
        actions = np.unique(commutators(undetectable(stabilizers, weight, qubits), safe), axis=0)
        safe = null_space(actions.T) @ safe % 2
        counts[weight] = left - rank(commutators(safe, safe)) // 2
        left -= counts[weight]
    return dict(+counts)


def distances_of(result):
    """The least weight of an undetectable error on each of a result's logical qubits, as they were chosen."""
    n = result.qubits
    found, weight = {}, 0
    while len(found) < len(result.logical_qubits):
        weight += 1
        errors = undetectable(matrix(result.stabilizers, n), weight, n)
        for i, qubit in enumerate(result.logical_qubits):
            if commutators(errors, matrix([qubit.x, qubit.z], n)).any():
                found.setdefault(i, weight)
    return [found[i] for i in range(len(found))]


def assert_valid(result, measurements):
    """The four properties of Theorem 1, and every witness."""
    n = result.qubits
    pairs = [op for qubit in (*result.gauge_qubits, *result.logical_qubits) for op in (qubit.x, qubit.z)]
    everything = matrix([*result.stabilizers, *pairs], n)
    s, r = len(result.stabilizers), len(result.gauge_qubits)
    assert rank(everything) == len(everything)
    expected = np.zeros((len(everything),) * 2, dtype=np.int64)
    for i in range(s, len(everything), 2):
        expected[i, i + 1] = expected[i + 1, i] = 1
    assert (commutators(everything, everything) == expected).all()
    given = matrix(measurements, n)
    assert rank(given) == s + 2 * r == rank(np.vstack([given, everything[: s + 2 * r]]))
    assert len(everything) == 2 * n - s
    for qubit in result.logical_qubits:
        error = matrix([qubit.error], n)
        assert not commutators(error, everything[:s]).any()
        assert commutators(error, matrix([qubit.x], n)).all()
        assert qubit.lower_bound <= qubit.upper_bound == n - qubit.error.count("I")


def _all_sums(rows):
    return (np.arange(1 << len(rows))[:, None] >> np.arange(len(rows)) & 1) @ rows % 2


def _centralizer_and_stabilizers(strings):
    qubits = len(strings[0])
    safe = null_space(commutators(np.eye(2 * qubits, dtype=np.int64), matrix(strings, qubits)))
    return safe, null_space(commutators(safe, safe)) @ safe % 2


def type_distance(strings, letter):
    """The least weight of a logical error made of this letter, among all such operators."""
    qubits = len(strings[0])
    safe, stabilizers = _centralizer_and_stabilizers(strings)
    errors = _all_sums(matrix(["I" * q + letter + "I" * (qubits - 1 - q) for q in range(qubits)], qubits))
    errors = errors[~commutators(errors, stabilizers).any(axis=1)]
    return min(errors[commutators(errors, safe).any(axis=1)].sum(axis=1).tolist(), default=None)


def stabilizer_weights(strings):
    """Of the lightest generators: how much each weight adds to the rank of all stabilizers up to it."""
    group = _all_sums(_centralizer_and_stabilizers(strings)[1])
    weights = np.logical_or(*np.split(group, 2, axis=1)).sum(axis=1)
    span, counts = {0}, Counter()
    for i in np.argsort(weights).tolist():
        if i not in span:
            span |= {i ^ other for other in span}
            counts[int(weights[i])] += 1
    return dict(counts)


def lightest_errors(strings):
    """The number of logical errors of the least weight; None without a logical qubit."""
    qubits = len(strings[0])
    safe, stabilizers = _centralizer_and_stabilizers(strings)
    for weight in range(1, qubits + 1) if len(safe) > len(stabilizers) else ():
        if count := commutators(undetectable(stabilizers, weight, qubits), safe).any(axis=1).sum():
            return int(count)


def enumerators(strings):
    """Of the gauge group and of the stabilizers' centralizer, each the centralizer of the other's dual."""
    qubits = len(strings[0])

    def of_centralizer(rows):
        group = _all_sums(null_space(commutators(np.eye(2 * qubits, dtype=np.int64), rows)))
        return tuple(np.bincount(np.logical_or(*np.split(group, 2, axis=1)).sum(axis=1), minlength=qubits + 1).tolist())

    return tuple(map(of_centralizer, _centralizer_and_stabilizers(strings)))
