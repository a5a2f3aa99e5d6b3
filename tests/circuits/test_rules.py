"""The rules of the sparse cluster search: each loses nothing, each fires, and a slip in any would be caught."""

from functools import cache

import numpy as np
import pytest
from support import slips
from support.error_models import distance, faults_of, lightest_errors, model_of, seeded

from codequest_gpu.backends.cpu import CpuBackend
from codequest_gpu.backends.cuda.device import find_devices
from codequest_gpu.backends.cuda.searches import Searcher
from codequest_gpu.backends.jobs import clusters
from codequest_gpu.backends.jobs.rules import ALL_RULES, Rule
from codequest_gpu.circuits.lifting import Lifts
from codequest_gpu.circuits.sectors import Sector
from codequest_gpu.circuits.symmetry import automorphisms
from codequest_gpu.circuits.tree import pose
from codequest_gpu.distance.options import SearchOptions
from codequest_gpu.machine import samples

RULES = [rule for rule in Rule if rule is not Rule.PACKING]
EXTENDS = {Rule.REPAIRS: Rule.CHARGE, Rule.CHILDREN: Rule.CHARGE}


class Case:
    def __init__(self, faults):
        given = model_of(faults)
        self.model = given.restricted(given.faults.distinct()[0])
        self.weight, self.symmetries = distance(faults), automorphisms(self.model)
        self.lightest = lightest_errors(faults_of(self.model))

    def search(self, backend, rules, budget=10**6):
        """Whether the classes of the errors that it meets are all the lightest ones, and its count of nodes."""
        model, tree = self.model, pose(self.model, self.symmetries, [], SearchOptions(rules=rules))
        lifts = Lifts(model, Sector.whole(model).image, tree, np.zeros(model.detectors, dtype=int), backend)
        tasks, nodes, met = clusters.new_tasks(tree.starts, self.weight), 0, set()
        while len(tasks):
            backend.clusters(tree.job, tree.model.action_words, tasks, budget)
            nodes += tasks[:, clusters.NODES].sum()
            for task in tasks[tasks[:, clusters.STATUS] == clusters.HIT]:
                if frozenset(error := clusters.hit_columns(task)) not in met:
                    met.update(lifts.class_of(error))
            tasks = clusters.split(tasks[tasks[:, clusters.STATUS] != clusters.DONE])
        return {frozenset(tree.order[list(error)].tolist()) for error in met} == self.lightest, nodes


@cache
def cases(seeds=range(12)):
    models = (seeded(family, seed) for family in ("symmetric", "memory", "unstructured") for seed in seeds)
    return [Case(faults) for faults in models if 2 < (distance(faults) or 0) < 8]


@cache
def nodes(rules):
    outcomes = [case.search(CpuBackend(1), rules) for case in cases()]
    assert outcomes and all(sound for sound, _ in outcomes), rules
    return sum(count for _, count in outcomes)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_rule_fires_and_loses_nothing_alone_or_with_the_others(rule):
    base = EXTENDS.get(rule, Rule(0))
    assert nodes(ALL_RULES) < nodes(Rule(0)) and nodes(ALL_RULES & ~rule)
    assert nodes(base | rule) < nodes(base)


@pytest.mark.slow
def test_the_rules_lose_nothing_on_many_more_models():
    for case in cases(range(12, 200)):
        for rules in (ALL_RULES, *(ALL_RULES & ~rule for rule in RULES)):
            assert case.search(CpuBackend(1), rules, budget=50)[0], (faults_of(case.model), rules)


def test_every_backend_walks_the_same_tree_however_it_is_cut_up(backend):
    for case in cases()[::5]:
        assert case.search(backend, ALL_RULES, budget=7) == case.search(CpuBackend(1), ALL_RULES)


def test_every_backend_stops_at_the_same_nodes_of_long_lists(backend):
    for job, starts, weight, budget in samples.sparse_jobs():
        ours, theirs = (clusters.new_tasks(starts, weight) for _ in range(2))
        for own, tasks in (backend, ours), (CpuBackend(1), theirs):
            own.clusters(job, np.ones((job.columns, 1), dtype=np.uint64), tasks, 3 * budget)
        assert (ours == theirs).all() and ours[:, clusters.NODES].max() > budget


@pytest.mark.parametrize("slip", [None, *slips.SPARSE_RULES])
def test_an_unsound_variant_of_each_rule_is_caught(emulate, slip):
    emulate(**slips.settings(slips.SPARSE_RULES, slip))
    kernel = Searcher(find_devices(None)[0])
    assert all(case.search(kernel, ALL_RULES)[0] for case in cases()) == (slip is None)
