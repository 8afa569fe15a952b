import random
from itertools import combinations

import cases
import oracle
import pytest

import subrel
from subrel.engines.exact import job_engines
from subrel.engines.query import Query
from subrel.numeric.balls import evaluate_to_precision


@pytest.mark.parametrize("seed", range(25))
def test_nested_domains_and_slurm_s_rule(seed, write):
    rng = random.Random(seed)
    blocks = [[f"n{i}x{j}" for j in range(rng.randint(1, 3))] for i in range(4)]
    nodes = [node for block in blocks for node in block]
    lines = [f"BlockName=b{i} Nodes={','.join(block)}\n" for i, block in enumerate(blocks)]
    cluster = subrel.network(f"cluster:{write(''.join(lines) + 'BlockSizes=2', 'topology.conf')}")
    fills = sorted(map(len, blocks))
    size = rng.choice([n for n in range(2, 7) if sum(fills[-n // 2 :]) >= n] or [1])
    domains = {"all": nodes, "rack": blocks[0], "tray": blocks[0][:2], "other": blocks[3]}
    jobs = [
        frozenset(job) | {name for name, held in domains.items() if {*held} & {*job}}
        for job in combinations(nodes, size)
        if len({node[1] for node in job}) <= -(-size // 2)
    ]
    system = cluster.subnetworks(job_nodes=size)
    case, (point,) = cases.at_points(system, "0.8", {"domains": domains, "domain_p": "0.9"})
    (plan,) = job_engines.from_tree(Query(cases.side_by_side(system, case), 1, [point]))
    true = oracle.reliability(jobs, "0.8", node_p=dict.fromkeys(domains, "0.9"))
    works, fails = evaluate_to_precision(lambda: plan.run().solution(1).at(point))
    assert (float(works), float(fails)) == pytest.approx((true, 1 - true), rel=1e-14)
    assert system.count == len(jobs)
