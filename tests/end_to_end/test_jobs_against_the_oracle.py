"""Disjoint subnetworks, clusters, domains and repair in random commands, against brute force."""

import math
import os
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from types import SimpleNamespace

import oracle
import pytest
from test_against_the_oracle import SAMPLING, check, random_system, rows_of

import subrel
from subrel.model import hostlist

CHANCES = ["0", "1", "0.3", "0.5", "0.8", "0.9", "0.9", "0.999999"]
HOURS_IN = {
    "s": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "h": 1,
    "d": 24,
    "w": 168,
    "mo": 730,
    "y": 8760,
}
FAMILIES = {
    "nk-star:4,3": 1,
    "arrangement:3,2": 1,
    "kary-cube:3,2": 1,
    "hypercube:3": 2,
    "balanced-hypercube:2": 1,
    "arrangement:4,2": 1,
    "bubble-sort:4": 1,
    "dual-cube:3": 1,
    "dcell:2,2": 1,
    "cayley:1-2,2-3,1-3,3-4": 1,
    "cayley:1-2-3,2-3-4,1-2-4": 1,
}


def packed(rng, write):
    """Any system with --disjoint. Its sets are in the order in which `search` lists them."""
    words, nodes, sets = random_system(rng, write)
    links = not words.startswith("sets") and rng.random() < 0.3
    if not links:
        sets = list(set(map(oracle.nodes_of, sets)))
    pack = oracle.best_packing
    words = f"{words} --disjoint"
    if rng.random() < 0.3 and len(set(map(oracle.nodes_of, sets))) == len(sets):
        spec, *flags = words.split()[:-1]
        order = subrel.network(spec).subnetworks(
            **{f[2:]: v for f, v in zip(flags[::2], flags[1::2], strict=True)}
        )
        order = list(map(frozenset, order.members().values()))
        sets.sort(key=lambda members: order.index(oracle.nodes_of(members)))
        pack = oracle.first_fit
        words = f"{words} --policy first-fit"
    count = cache(lambda state: pack([oracle.nodes_of(sets[i]) for i in state]))
    return SimpleNamespace(words=words, nodes=nodes, sets=sets, links=links, count=count)


def partitioned(rng, write):
    spec = rng.choice(list(FAMILIES))
    m = FAMILIES[spec]
    links = rng.random() < 0.3
    names = subrel.network(spec).subnetworks(m).members()
    sets = oracle.sets_of(spec, m, links=links)
    groups = [",".join(str(i) for i, c in enumerate(name, 1) if c != "X") for name in names]
    choice = rng.choice(["any", "any", "best", rng.choice(groups)])

    def count(state):
        if choice == "best":
            return oracle.best_packing([oracle.nodes_of(sets[i]) for i in state])
        fills = Counter(groups[i] for i in state)
        return max(fills.values(), default=0) if choice == "any" else fills[choice]

    words = f"{spec} -m {m} " + ("--disjoint" if choice == "best" else f"--positions {choice}")
    return SimpleNamespace(
        words=words, nodes=sorted(oracle.graph(spec)), sets=sets, links=links, count=cache(count)
    )


def clustered(rng, write):
    """Uneven blocks, with segments or with Slurm's rule for one job."""
    fills = [rng.randint(0 if i else 2, 3) for i in range(rng.randint(2, 4))]
    blocks = [[f"n{i}x{j}" for j in range(fill)] for i, fill in enumerate(fills)]
    sizes = rng.choice([[2], [2, 4], [2, 8], [1, 4]])
    nodes = [x for block in blocks for x in block]
    lines = [
        f"BlockName=b{i}" + f" Nodes={','.join(block)}" * bool(block)
        for i, block in enumerate(blocks)
    ]
    write("\n".join([*lines, f"BlockSizes={','.join(map(str, sizes))}\n"]), "topology.conf")
    segment = rng.random() < 0.5
    size = rng.randint(1, max(fills) if segment else len(nodes))

    def fits(taken):
        touched = {i for i, block in enumerate(blocks) if taken & {*block}}
        if size <= sizes[0]:  # for a segment as for a job
            return len(touched) == 1
        below = max(s for s in sizes if s < size)
        above = min((s for s in sizes if s >= size), default=10**6)
        groups, zones = ({i // (s // sizes[0]) for i in touched} for s in (below, above))
        return len(zones) == 1 and len(groups) <= math.ceil(size / below)

    jobs = list(filter(fits, map(frozenset, combinations(nodes, size))))

    @cache
    def most(working):
        first = [job for job in jobs if job <= working]
        return max((1 + most(working - job) for job in first), default=0)

    return SimpleNamespace(
        words=f"cluster:topology.conf --{'segment' if segment else 'job-nodes'} {size}",
        nodes=nodes,
        sets=[frozenset([node]) for node in nodes],
        links=False,
        count=lambda state: most(frozenset(nodes[i] for i in state)),
        racks=[block for block in blocks if block],
        jobs=jobs,
    )


def overlapping(rng, write):
    case = packed(rng, write)
    case.words = case.words.partition(" --disjoint")[0]
    case.count = len
    return case


def add_domains(rng, case, write):
    """Sometimes some domains, as further elements of the sets."""
    case.domains = {}
    case.domain_words = ""
    if rng.random() < 0.4:
        racks = getattr(case, "racks", None) if rng.random() < 0.5 else None
        groups = racks or [
            rng.sample(case.nodes, rng.randint(1, min(4, len(case.nodes)))) for _ in "ab"
        ]
        case.domains = {(f"d{i}",): nodes for i, nodes in enumerate(groups)}
        if not racks:
            rows = (f"{node},{name}\n" for (name,), nodes in case.domains.items() for node in nodes)
            write("node,domain\n" + "".join(rows), "domains.csv")
            case.domain_words = " --domains domains.csv"
        case.sets = [
            s | {d for d, nodes in case.domains.items() if s & {*nodes}} for s in case.sets
        ]


def law_of(case, values, fixed=None):
    """`values` has the chance of a node, a link and a domain."""
    kinds = str, frozenset, tuple
    return oracle.law(
        case.sets, lambda x: (fixed or {}).get(x, values[kinds.index(type(x))]), case.count
    )


def tail(law, at_least):
    return sum(chance for count, chance in law.items() if count >= at_least)


def random_faults(rng, case, write, count_allowed=True):
    """Words for how things fail, and the law as a function of elements that are set to 0 or 1."""
    values = [rng.choice(CHANCES) for _ in range(3)]
    table = {}
    words = f" --link-p {values[1]}" * case.links
    words += f"{case.domain_words} --domain-p {values[2]}" * bool(case.domains)
    kind = rng.choice(["-p", "-p", "table", "count" if count_allowed else "-p"])
    if kind == "count":
        faults = rng.randint(0, min(2, len(case.nodes)))
        law = Counter()
        for down in combinations(case.nodes, faults):
            law_if_down = law_of(case, [1, *values[1:]], dict.fromkeys(down, 0))
            law.update(
                {
                    k: chance / math.comb(len(case.nodes), faults)
                    for k, chance in law_if_down.items()
                }
            )
        return f"{words} --fault-count {faults}", lambda _: law
    if kind == "table":
        table = {rng.choice(case.nodes): rng.choice(CHANCES) for _ in range(2)}
        write(
            "node,p\n" + "".join(f"{node},{chance}\n" for node, chance in table.items()),
            "nodes.csv",
        )
        words += " --node-p nodes.csv"
    return f"{words} -p {values[0]}", lambda fixed: law_of(case, values, table | fixed)


def method(rng, cli, words, *more):
    """The words with a method. Only `auto` and sampling are sure to reach every case."""
    name = rng.choice(["auto", "exact", "monte-carlo", *more])
    if name == "exact" and "out of reach" in cli(f"{words} --method exact").err:
        name = "monte-carlo"
    return f"{words} --method {name}" + SAMPLING * (name in ("monte-carlo", "auto"))


def reliability(rng, case, cli, write):
    faults, truth = random_faults(rng, case, write)
    words = method(rng, cli, f"reliability {case.words} --at-least 1:{case.j}{faults}", "bounds")
    for row in rows_of(cli, words):
        true = tail(truth({}), row["at_least"])
        check(row, true, words, "reliability")
        check(row, 1 - true, words, "unreliability", "unreliability_lower", "unreliability_upper")


def capacity(rng, case, cli, write):
    if case.count is len:
        return
    faults, truth = random_faults(rng, case, write)
    per_job = rng.choice([1, 1, 2])
    words = method(rng, cli, f"capacity {case.words} --per-job {per_job}{faults}")
    results = [cli(words, "--format", form) for form in ("json", "csv", "table")]
    assert [result.code for result in results] == [0] * 3, (words, results[0].err)
    (row,) = results[0].json["results"]
    law = Counter()
    for count, chance in truth({}).items():
        law[count // per_job] += chance
    check(row, sum(count * chance for count, chance in law.items()), words, "mean")
    if row["guarantee"] == "exact":
        chances = {count: float(chance) for count, chance in row["distribution"] if chance}
        assert chances == pytest.approx(dict(+law), rel=1e-14, abs=0), words
    assert all(low <= tail(law, j) <= high for j, low, high in row.get("tails", ())), words


def importance(rng, case, cli, write):
    if "first-fit" not in case.words:
        faults, truth = random_faults(rng, case, write, count_allowed=False)
        words = method(rng, cli, f"importance {case.words} --at-least {case.j}{faults}")
        rows = rows_of(cli, words)
        assert len(rows) == len(case.nodes) + len(case.domains)
        for row in rng.sample(rows, min(3, len(rows))):
            named = row.get("kind") != "domain" or case.domain_words
            element = (row["node"],) if row.get("kind") == "domain" else row["node"]
            if named:
                up, down = (tail(truth({element: x}), case.j) for x in (1, 0))
                check(row, up - down, words, "importance")


def terms_of(case):
    """R by the Möbius transform, as coefficients by the numbers of nodes, links and domains."""
    numbers = range(len(case.sets))
    terms = Counter()
    subsets = [subset for r in range(len(case.sets) + 1) for subset in combinations(numbers, r)]
    factors = {subset: int(case.count(subset) >= case.j) for subset in subsets}
    for index, subset in product(numbers, subsets):
        if index in subset:
            factors[subset] -= factors[tuple(i for i in subset if i != index)]
    for subset, factor in factors.items():
        union = Counter(map(type, frozenset().union(*(case.sets[i] for i in subset))))
        terms[union[str], union[frozenset], union[tuple]] += factor
    return {key: factor for key, factor in terms.items() if factor}


def mttf(rng, case, cli, write):
    words = f"mttf {case.words} --at-least {case.j} --rate 2" + " --link-rate 3" * case.links
    aging = rng.random() < 0.7
    words += (case.domain_words + (" --domain-rate 5" if aging else " --domain-p 0.5")) * bool(
        case.domains
    )
    true = sum(
        Fraction(factor, 2 * a + 3 * b + 5 * c)
        if aging
        else Fraction(factor, (2 * a + 3 * b) * 2**c)
        for (a, b, c), factor in terms_of(case).items()
    )
    check(*rows_of(cli, words := method(rng, cli, words)), true, words, "mttf")


def with_unit(rng, hours):
    unit, length = rng.choice(list(HOURS_IN.items()))
    return f"{Fraction(hours) / length}{unit}"


def repair_words(rng, case):
    """Options on rates and repairs, and for a node, a link and a domain its (MTBF, MTTR)."""
    if rng.random() < 0.3:
        words = " --rate 2 --repair-rate 7" + " --link-rate 3" * case.links
        words += f"{case.domain_words} --domain-rate 5" * bool(case.domains)
        return words, [(Fraction(1, rate), Fraction(1, 7)) for rate in (2, 3, 5)]
    node, link, domain = (rng.randint(20, 200) for _ in range(3))
    mttr = domain_mttr = rng.randint(5, 50)
    words = f" --mtbf {with_unit(rng, node)} --mttr {with_unit(rng, mttr)}"
    words += f" --link-mtbf {with_unit(rng, link)}" * case.links
    if case.domains:
        words += f"{case.domain_words} --domain-mtbf {with_unit(rng, domain)}"
        if rng.random() < 0.7:
            domain_mttr = rng.randint(5, 50)
            words += f" --domain-mttr {with_unit(rng, domain_mttr)}"
    return words, [(node, mttr), (link, mttr), (domain, domain_mttr)]


def repair(rng, case, cli, write):
    if "first-fit" in case.words:
        return
    faults, times = repair_words(rng, case)
    words = f"reliability {case.words} --at-least {case.j}{faults} --target 0.5"
    (row,) = rows_of(cli, words := method(rng, cli, words))
    true = rate = 0
    for sizes, factor in terms_of(case).items():
        pairs = list(zip(sizes, times, strict=True))
        chance = factor * math.prod(Fraction(up, up + down) ** size for size, (up, down) in pairs)
        true += chance
        rate += chance * sum(Fraction(size, up) for size, (up, _) in pairs)
    check(row, true, words, "reliability")
    is_open = row["guarantee"] != "exact" and row["lower"] < 0.5 <= row["upper"]
    assert row["meets"] == (None if is_open else true >= 0.5), words

    figures = {"outage_rate": (rate, row["outage_guarantee"])}
    if "--mtbf" in words:
        figures["outages_per_year"] = (8760 * rate, row["outage_guarantee"])
        figures["downtime_per_year"] = (8760 * (1 - true), row["guarantee"])
    if rate and row["outage_guarantee"] == "exact":
        figures["mean_outage"] = ((1 - true) / rate, "exact")
    for name, (value, guarantee) in figures.items():
        if guarantee == "exact":
            assert float(row[name]) == pytest.approx(value, rel=1e-14, abs=0), (name, words)
        else:
            assert row[f"{name}_lower"] <= value <= row[f"{name}_upper"], (name, words)


def polynomial(rng, case, cli, write):
    words = f"polynomial {case.words} --at-least {case.j}" + " --links" * case.links
    if not case.domains and "out of reach" not in cli(words).err:
        (answer,) = rows_of(cli, words, None)
        assert {(t[0], t[1] if case.links else 0, 0): t[-1] for t in answer["terms"]} == terms_of(
            case
        ), words


def left_by(case, down):
    return case.count(tuple(i for i, members in enumerate(case.sets) if members.isdisjoint(down)))


def search(rng, case, cli, write):
    down = rng.sample(case.nodes, rng.randint(1, min(3, len(case.nodes))))
    if not case.links:
        (answer,) = rows_of(cli, words := f"search {case.words} --faults {','.join(down)}", None)
        assert answer["count"] <= left_by(case, down) <= answer.get("upper", answer["count"]), words
        assert answer["guarantee"] == "proven" or answer["count"] == left_by(case, down), words
        if hasattr(case, "jobs"):
            assert answer["total"] == len(case.jobs), words
            placed = [frozenset(hostlist.expand(name)) for name in answer["subnetworks"]]
            assert all(job in case.jobs and job.isdisjoint(down) for job in placed)
            assert all(a.isdisjoint(b) for a, b in combinations(placed, 2))


def preclusion(rng, case, cli, write):
    words = f"preclusion {case.words} --at-least {case.j}"
    if not case.links and "first-fit" not in words and "for one job" not in cli(words).err:
        (answer,) = rows_of(cli, words, None)
        assert left_by(case, answer["faults"]) < case.j, words
        assert answer["lower"] == answer["upper"] == len(answer["faults"]), words
        fewer = combinations(case.nodes, answer["upper"] - 1) if answer["upper"] else ()
        assert all(left_by(case, down) >= case.j for down in fewer), words


def replay(rng, case, cli, write):
    if case.links:
        return
    faults = [(rng.choice(case.nodes), *sorted(rng.choices(range(12), k=2))) for _ in range(9)]
    write("node,start,end\n" + "".join(f"{n},{a},{b}\n" for n, a, b in faults), "down.csv")
    words = f"replay {case.words} --at-least {case.j} --history down.csv --start 1 --end 10"
    (answer,) = rows_of(cli, f"{words} --seed 1 --max-time 0.1", None)
    downs = [{node for node, start, end in faults if start <= t < end} for t in range(1, 10)]
    marks = "".join(" " if left_by(case, down) >= case.j else "x" for down in downs)
    assert (
        float(answer["lower"]) - 1e-12 <= marks.count(" ") / 9 <= float(answer["upper"]) + 1e-12
    ), words
    assert float(answer["node_availability"]) == pytest.approx(
        1 - sum(map(len, downs)) / 9 / len(case.nodes)
    )
    if answer["guarantee"] == "exact":
        lengths = list(map(len, marks.split()))
        assert (answer["outages"], answer["longest_outage"]) == (
            len(lengths),
            max(lengths, default=0),
        )


COMMANDS = [
    reliability,
    reliability,
    capacity,
    capacity,
    importance,
    mttf,
    repair,
    repair,
    polynomial,
    search,
    preclusion,
    replay,
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SUBREL_SEEDS", 16))))
def test_commands(seed, cli, write):
    rng = random.Random(seed)
    for command in COMMANDS:
        case = rng.choice([packed, packed, partitioned, clustered, clustered, overlapping])(
            rng, write
        )
        if 0 < len(case.sets) <= 12:
            add_domains(rng, case, write)
            case.j = rng.randint(1, min(len(case.sets), 3))
            command(rng, case, cli, write)
