"""Slurm's rules by brute force, on sets of node numbers. Node 3 is called n3."""

import math
from fractions import Fraction
from functools import cache
from itertools import chain, combinations


def subsets(nodes):
    nodes = sorted(nodes)
    sizes = range(len(nodes) + 1)
    return [frozenset(chosen) for size in sizes for chosen in combinations(nodes, size)]


def names(nodes):
    return ",".join(f"n{node}" for node in sorted(nodes))


def runs(lengths):
    """Consecutive sets of nodes with these lengths."""
    return [set(range(sum(lengths[:i]), sum(lengths[: i + 1]))) for i in range(len(lengths))]


class Machine:
    """A subclass says which sets are a segment, and which sets of segments a job."""

    def __init__(self, racks):
        self.racks = racks
        self.nodes = frozenset(chain(*racks))

    def job_may_join(self, segments):
        return True

    def is_job(self, nodes, size, taken=()):
        """Whether these nodes, and no fewer, are one job with segments of `size`."""
        if not nodes:
            return self.job_may_join(taken)
        first, *others = sorted(nodes)
        segments = (frozenset((first, *rest)) for rest in combinations(others, size - 1))
        return any(
            self.is_segment(segment) and self.is_job(nodes - segment, size, (*taken, segment))
            for segment in segments
        )

    @cache  # noqa: B019 (the machines of the tests are few, and several tests ask each)
    def counter(self, size, per_job):
        """A function from the working nodes to the most jobs that fit on them."""
        every = map(frozenset, combinations(self.nodes, size * per_job))
        jobs = [nodes for nodes in every if self.is_job(nodes, size)]

        @cache
        def most(working):
            return max((1 + most(working - job) for job in jobs if job <= working), default=0)

        return most

    def mean(self, function, p):
        """The mean of a `function` of the working nodes, each of which works with the chance p."""
        p = Fraction(p)
        count = len(self.nodes)
        totals = [0] * (count + 1)  # by the number of working nodes
        for working in subsets(self.nodes):
            totals[len(working)] += function(working)
        return sum(total * p**up * (1 - p) ** (count - up) for up, total in enumerate(totals))


class Tree(Machine):
    """Leaves of these `lengths`, and `tops` that each list the numbers of their leaves."""

    def __init__(self, lengths, tops):
        super().__init__(runs(lengths))
        self.tops = [set().union(*(self.racks[leaf] for leaf in top)) for top in tops]
        lines = [f"SwitchName=s{i} Nodes={names(rack)}" for i, rack in enumerate(self.racks)]
        for number, top in enumerate(tops):
            lines.append(f"SwitchName=t{number} Switches={','.join(f's{leaf}' for leaf in top)}")
        self.text = "\n".join(lines)

    def is_segment(self, nodes):
        return any(nodes <= rack for rack in self.racks)

    def job_may_join(self, segments):
        return any(set(chain(*segments)) <= top for top in self.tops)

    def accepts(self, nodes, segment):
        return self.job_may_join([nodes])  # the plugin knows no segments


class Blocks(Machine):
    def __init__(self, lengths, sizes):
        super().__init__(runs(lengths))
        self.sizes = sizes
        lines = [f"BlockName=b{i} Nodes={names(rack)}" for i, rack in enumerate(self.racks)]
        self.text = "\n".join([*lines, f"BlockSizes={','.join(map(str, sizes))}"])

    def is_segment(self, nodes):
        touched = [index for index, rack in enumerate(self.racks) if rack & nodes]
        levels = [int(math.log2(size // self.sizes[0])) for size in self.sizes]
        needed = math.ceil(math.log2(math.ceil(len(nodes) / self.sizes[0])))
        upper = min((level for level in levels if level >= needed), default=99)
        lower = max((level for level in levels if level < needed), default=0)
        allowed = math.ceil(len(nodes) / (self.sizes[0] << lower))
        in_one_block = len({index >> upper for index in touched}) == 1
        return in_one_block and len({index >> lower for index in touched}) <= allowed

    def accepts(self, nodes, segment):
        return self.is_job(nodes, segment or len(nodes))


class Rings(Machine):
    def __init__(self, lengths):
        super().__init__(runs(lengths))
        lines = [f"RingName=r{i} Nodes={names(rack)}" for i, rack in enumerate(self.racks)]
        self.text = "\n".join(lines)

    def is_segment(self, nodes):
        for ring in map(sorted, self.racks):
            after = dict(zip(ring, ring[1:] + ring[:1], strict=True))
            if nodes <= set(ring) and sum(after[node] not in nodes for node in nodes) <= 1:
                return True
        return False

    def job_may_join(self, segments):
        return all(sum(segment <= ring for segment in segments) <= 1 for ring in self.racks)

    def accepts(self, nodes, segment):
        return self.is_job(nodes, segment or len(nodes))
