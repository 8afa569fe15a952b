"""What another release left in a checkpoint.

Its batches must count, so this release follows that one's route wherever its own would differ. This
is the only place that reads the keys of stored tasks. In format 1 they are:

    decay <hash of the point> <threshold> <batches> <steps>
    branching <hash of the point and J> <threshold> <split> <batches> <steps>
    boards <rows>x<columns> <by order> <batches>
    <sampler's name> <sampler's key> <stream> <trials> <trials of a batch>
"""

from __future__ import annotations

from typing import NamedTuple

from subrel.runtime.runner import Runner

PILOT_STREAM = 1000  # the stream of the short sample that sorts points into tails
_NOT_SAMPLING = ("decay", "branching", "boards")


class StoredStage(NamedTuple):
    """A stage of sampling, as it was planned."""

    name: str
    trials: int
    batch_size: int


class Inheritance:
    """The tasks that another release stored for `runner`. Mostly there are none."""

    def __init__(self, runner: Runner) -> None:
        tasks = [key.split() for key in runner.store.inherited] if runner.store else []
        self._is_first_edition = runner.store is not None and runner.store.routes == 1
        self._has_tasks = bool(tasks)
        self._has_decay = any(words[0] == "decay" for words in tasks)
        self._stages: dict[str, dict[int, StoredStage]] = {}
        for words in tasks:
            if words[0] not in _NOT_SAMPLING:
                name, sampler, stream, trials, batch_size = words
                stage = StoredStage(name, int(trials), int(batch_size))
                self._stages.setdefault(sampler, {})[int(stream)] = stage

    def stages(self, sampler_key: str) -> dict[int, StoredStage]:
        """The stages of one sampler, by their stream."""
        return self._stages.get(sampler_key, {})

    @property
    def has_first_routes(self) -> bool:
        """Whether the job follows release 0.2 or an earlier one.

        Those tighten bounds by correlation decay alone, and search only two points of a curve for
        ways into a tail. What later engines prove may check such a job's sample, but not steer it.
        """
        return self._is_first_edition

    @property
    def allows_tightening(self) -> bool:
        """Not if the release sampled without such bounds: they would settle some of its points."""
        return self._has_decay or not (self._is_first_edition and self._has_tasks)

    @property
    def allows_pilot(self) -> bool:
        """Not if the release sampled all points together: a pilot would send some elsewhere."""
        return not self._stages or any(PILOT_STREAM in stages for stages in self._stages.values())
