"""What "the job survives" means, for every question and for the report.

Subnetworks lie *side by side* if they share no node. In a cluster a job's subnetworks are its
*segments*, and Slurm's topology may bind those of one job further:

- On *rings* of nodes, a job takes at most one segment from each ring.
- A *fabric* is the nodes under one top switch. If there are several, a job stays in one.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal, TypedDict

from subrel.errors import InputError, option, quote
from subrel.model.listing import Listing
from subrel.model.numbers import Numbers
from subrel.model.rules import Rule
from subrel.networks.cluster import shared_node
from subrel.networks.partitions import rule_for
from subrel.networks.subnetworks import Subnetworks
from subrel.results.operations import Policy


class SharingOptions(TypedDict, total=False):
    """The keywords that `Sharing` is read from, for a user's type checker."""

    disjoint: bool
    policy: Policy | None
    positions: Numbers | None


@dataclass(frozen=True, kw_only=True)
class Sharing:
    """Which intact subnetworks count together: the rule, as the user's options say it.

    By default all do, even if they overlap. `rule` turns it into the model's `Rule`, which may
    need the subnetworks listed, and so is made only for a question that needs it.
    """

    disjoint: bool = False
    policy: Policy | None = None
    positions: tuple[int, ...] | Literal["any"] | None = None

    def __post_init__(self) -> None:
        if self.policy not in (None, "best", "first-fit"):
            raise InputError(
                f"{option('policy')} must be best or first-fit, not {quote(self.policy)}"
            )
        if self.one_partition and self.first_fit:
            raise InputError(
                f"{option('positions', 'any')} takes the best partition",
                f"leave out {option('policy')}",
            )

    @property
    def first_fit(self) -> bool:
        """Whether subnetworks are taken in their order, each if it still fits."""
        return self.policy == "first-fit"

    @property
    def one_partition(self) -> bool:
        """Whether all must fix the same positions of a family."""
        return self.positions == "any"

    @property
    def side_by_side(self) -> bool:
        """Whether those that count together share no node, so that they need `rule`."""
        return self.disjoint or self.one_partition

    def rule(self, subnetworks: Subnetworks, links: bool) -> Rule:
        """How many of `subnetworks` fit side by side, where `links` may fail too."""
        return rule_for(subnetworks, links, self.first_fit, self.one_partition)


@dataclass(frozen=True)
class Requirement:
    """`jobs` jobs must each have `per_job` intact subnetworks, which count together by `sharing`.

    The user's J, ``at_least``, is the subnetworks of the one job. But where a job's size is given
    in nodes, J is the number of jobs; `j_counts_jobs` says so. With ``segment=2, at_least=3``,
    one job needs 3 segments. Add ``job_nodes=4``, and 3 jobs need 2 segments each.
    """

    subnetworks: Subnetworks
    sharing: Sharing
    per_job: int = 1
    jobs: int = 1
    j_counts_jobs: bool = False

    @property
    def needed(self) -> int:
        """The subnetworks of all jobs together."""
        return self.per_job * self.jobs

    @property
    def j(self) -> int:
        """The value of ``at_least``."""
        return self.jobs if self.j_counts_jobs else self.per_job

    def with_j(self, j: int) -> Requirement:
        """The requirement for another value of ``at_least``."""
        if self.j_counts_jobs:
            return replace(self, jobs=j)
        return replace(self, per_job=j)

    def for_capacity(self, per_job: int | None) -> Requirement:
        """The requirement of one among many jobs side by side, each of `per_job` subnetworks."""
        if self.j > 1:
            raise InputError(
                "capacity counts the jobs itself",
                f"leave out {option('at_least')}; {option('per_job')} gives a job's subnetworks",
            )
        if per_job is not None and self.per_job > 1:
            raise InputError(
                f"say once how many subnetworks a job takes: by {option('per_job')} or "
                f"{option('job_nodes')}"
            )
        disjoint = replace(self.sharing, disjoint=True)
        one_job = Requirement(
            self.subnetworks, disjoint, per_job or self.per_job, j_counts_jobs=True
        )
        one_job.with_j(2).check()  # capacity asks about several
        return one_job

    @property
    def side_by_side(self) -> bool:
        """Whether the subnetworks that count must share no node."""
        return self.sharing.side_by_side or self.subnetworks.always_side_by_side

    @property
    def one_from_each_ring(self) -> bool:
        """Whether the subnetworks that count are one job's, which takes at most one of a ring."""
        of_one_job = self.per_job > 1 or not self.j_counts_jobs
        return of_one_job and bool(self.subnetworks.rings)

    @property
    def in_one_fabric(self) -> bool:
        """Whether a job has several segments, and must keep them in one of several fabrics."""
        return self.per_job > 1 and self.subnetworks.fabrics is not None

    @property
    def per_job_in_fabrics(self) -> int | None:
        """`per_job` if the rule is to add up the whole jobs that fit in each fabric.

        None if it is to count the segments of one job, in the fabric that holds the most.
        """
        if self.in_one_fabric and self.j_counts_jobs and self._node_in_two_fabrics is None:
            return self.per_job
        return None

    @property
    def _node_in_two_fabrics(self) -> int | None:
        fabrics = self.subnetworks.fabrics or {}
        return shared_node(fabrics.values())

    @property
    def rule_key(self) -> Hashable:
        """What `rule` depends on. The number of jobs has no bearing on it."""
        sharing = replace(self.sharing, disjoint=True)  # `rule` takes that for granted
        return sharing, self.one_from_each_ring, self.in_one_fabric, self.per_job_in_fabrics

    @property
    def advice_to_need_one(self) -> str:
        """The advice for a question that takes only one subnetwork, where several are needed."""
        causes = []
        if self.j > 1:
            causes.append(option("at_least"))
        if self.j_counts_jobs and self.per_job > 1:
            causes.append(option("job_nodes"))
        return f"leave out {' and '.join(causes)}"

    def check(self) -> None:
        """Refuse a requirement that no rule expresses."""
        if self.sharing.policy and not self.side_by_side:
            raise InputError(
                f"{option('policy')} says how disjoint subnetworks are chosen",
                f"add {option('disjoint')}",
            )
        if self.jobs > 1 and self.one_from_each_ring:
            raise InputError(
                "on rings, only one job of several segments can be placed",
                "ask reliability about that",
            )
        if self.jobs > 1 and self.in_one_fabric and self._node_in_two_fabrics is not None:
            label = self.subnetworks.topology.labels[self._node_in_two_fabrics]
            raise InputError(
                f"{quote(label)} lies under two top switches with different nodes, so only one job "
                "of several segments can be placed",
                f"ask reliability about that, or add {option('level', 1)} to let jobs span them",
            )

    def rule(self, links: bool) -> tuple[Rule, Listing | None]:
        """The rule for subnetworks side by side, where `links` may fail too, and what it counts.

        The second is None if the rule counts the subnetworks themselves. Where any nodes of a rack
        make a segment, it is the listing of those single nodes, the segments' `parts`.
        """
        subnetworks = self.subnetworks
        if subnetworks.parts is not None and self.sharing.first_fit:
            raise InputError(
                "any nodes of a rack will do, so no policy is needed",
                f"leave out {option('policy')}",
            )
        if self.in_one_fabric:
            return subnetworks.parts_in_fabrics(self.per_job_in_fabrics)
        if subnetworks.parts is not None:
            return subnetworks.parts
        if self.one_from_each_ring:
            return subnetworks.in_one_job(self.sharing.first_fit), None
        return self.sharing.rule(subnetworks, links), None
