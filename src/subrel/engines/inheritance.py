"""The tasks that another release of subrel stored in a checkpoint.

A resumed run must use every stored batch. So it follows the *routes* of the release that began it:
the rules by which that release chose its engines. A checkpoint records their *edition*, which is 1
up to release 0.2.

This is the only place that reads the keys of stored tasks. In format 1 of the file they are:

    decay <hash of the point> <threshold> <batches> <steps>
    branching <hash of the point and J> <threshold> <split> <batches> <steps>
    boards <rows>x<columns> <by order> <batches>
    <sampler's name> <sampler's key> <stream> <trials> <trials of a batch>
"""

from __future__ import annotations

from typing import NamedTuple

from subrel.runtime.checkpoint import ROUTES
from subrel.runtime.runner import Runner

PILOT_STREAM = 1000  # the stream of the pilot, a short sample that sorts points into tails
_NOT_SAMPLING = ("decay", "branching", "boards")


class StoredStage(NamedTuple):
    """A stage of sampling, as the other release planned it. `name` is its sampler's."""

    name: str
    trials: int
    batch_size: int


class Inheritance:
    """The tasks that another release stored for `runner`. Mostly there are none."""

    def __init__(self, runner: Runner) -> None:
        store = runner.store
        keys = store.inherited if store else []
        self._edition = store.routes if store else ROUTES
        self._has_tasks = bool(keys)
        self._has_decay = False
        self._stages: dict[str, dict[int, StoredStage]] = {}
        for key in keys:
            name, *fields = key.split()
            if name == "decay":
                self._has_decay = True
            if name not in _NOT_SAMPLING:
                sampler_key, stream, trials, batch_size = fields
                stage = StoredStage(name, int(trials), int(batch_size))
                self._stages.setdefault(sampler_key, {})[int(stream)] = stage

    def stages(self, sampler_key: str) -> dict[int, StoredStage]:
        """The stored stages of one sampler, by the number of their random stream."""
        return self._stages.get(sampler_key, {})

    @property
    def has_first_routes(self) -> bool:
        """Whether the job follows release 0.2 or an earlier one.

        Among other things, those tighten bounds by correlation decay alone, and search only two
        points of a curve for the failure modes of a tail. What later engines prove may check such
        a job's sample, but not steer it.
        """
        return self._edition == 1

    @property
    def allows_tightening(self) -> bool:
        """Whether bounds that tighten with time may run.

        They may not where a release up to 0.2 stored tasks, but none of correlation decay. Such
        bounds would settle some of the points that it sampled, and its batches would go unused.
        """
        sampled_without_bounds = self.has_first_routes and self._has_tasks and not self._has_decay
        return not sampled_without_bounds

    @property
    def allows_bit_sets(self) -> bool:
        """Whether the sampler on bit sets may run, which came with edition 3.

        Its speed would change the size of the pilot, and the time that bounds get before a sample.
        """
        return self._edition >= 3

    @property
    def allows_pilot(self) -> bool:
        """Whether a pilot may run.

        It may not where the other release sampled with no pilot. That release sampled all points
        together, and a pilot would send some of them to other samplers.
        """
        if not self._stages:
            return True
        return any(PILOT_STREAM in stages for stages in self._stages.values())
