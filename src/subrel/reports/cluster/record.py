"""What a history of faults would have done to the job, beside what the model predicts."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction

from subrel import pages
from subrel.api.exports import plot
from subrel.errors import flag
from subrel.io.notes import counted
from subrel.model.durations import HOURS_PER_YEAR
from subrel.numeric.real import Real, as_printed
from subrel.reports.cluster.amounts import (
    WordedAmount,
    Wording,
    number_text,
    percent_text,
    time_text,
)
from subrel.reports.cluster.answer import outage_amounts
from subrel.reports.cluster.setting import value_in_words
from subrel.reports.cluster.study import TONES, ClusterStudy
from subrel.results.answers import Estimate
from subrel.results.operations import Replay

_VERDICTS = {
    True: " That meets the target.",
    False: " That misses the target.",
    None: " Whether that meets the target is open.",
}


def _span(replay: Replay) -> Fraction:
    return as_printed(replay.end) - as_printed(replay.start)


def _time_wording(replay: Replay) -> Wording:
    if replay.unit == "hours":
        return time_text
    return lambda time, digits, rounding: f"{number_text(time, digits, rounding)} units of time"


def _time_lost(replay: Replay, scale: Fraction, wording: Wording) -> WordedAmount:
    """The time without a place, times `scale`."""
    # This keeps more digits than 1 - availability would.
    lost = replay.outages * as_printed(replay.mean_outage) * scale
    if replay.guarantee == "exact":
        return WordedAmount.exactly(Real(lost), wording)
    surely_lost = min((1 - as_printed(replay.upper)) * _span(replay) * scale, lost)
    return WordedAmount(Real(lost), Real(surely_lost), Real(lost), replay.guarantee, False, wording)


def _meets(replay: Replay, target: Fraction) -> bool | None:
    """Whether the record meets the target, or None if its bounds leave that open."""
    if as_printed(replay.availability) >= target:  # where it is only bounded, this is the lower end
        return True
    if replay.guarantee == "exact" or as_printed(replay.upper) < target:
        return False
    return None


def _recorded_risk(study: ClusterStudy, replay: Replay) -> WordedAmount:
    """The record's risk, in the form of the model's."""
    if study.in_hours:
        return _time_lost(replay, HOURS_PER_YEAR / _span(replay), time_text)
    return _time_lost(replay, 1 / _span(replay), percent_text if study.steady else number_text)


def _headline(study: ClusterStudy, replay: Replay) -> pages.Headline:
    wording = _time_wording(replay)
    span = WordedAmount.exactly(Real(_span(replay)), wording, 3).text
    lost = _time_lost(replay, Fraction(1), wording)
    if replay.outages == 0:
        lead = f"In the record of {span}, the job always had a place"
        text = f" ({lost.basis})."
    else:
        lead = f"In the record of {span}, the job had no place for {lost.text}"
        if replay.unit == "hours":
            pace = f"{_time_lost(replay, HOURS_PER_YEAR / _span(replay), time_text).text} a year"
        else:
            pace = f"{_time_lost(replay, 1 / _span(replay), percent_text).text} of the time"
        text = f" ({lost.basis}), which comes to {pace}."
    if study.target is None:
        return pages.Headline(lead, text)
    meets = _meets(replay, study.target)
    text += _VERDICTS[meets]
    if meets is False and study.answer.results[0].meets:
        text += " The model is more hopeful than the record, and so is its count of spares."
    return pages.Headline(lead, text, TONES[meets])


def _window(replay: Replay) -> str:
    if replay.origin is None:
        return f"from {replay.start.text(6)} to {replay.end.text(6)}, in the file's own unit"
    origin = datetime.fromisoformat(replay.origin)
    first, last = (origin + timedelta(hours=float(time)) for time in (replay.start, replay.end))
    return f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"


def _cell(amount: WordedAmount | None) -> object:
    """An amount with its guarantee, since a row has two of them."""
    if amount is None:
        return ""
    return pages.Shown(f"{amount.text} ({amount.basis})", amount.value)


def _rows(study: ClusterStudy, replay: Replay) -> list[dict[str, object]]:
    estimate: Estimate = study.answer.results[0]
    modelled = outage_amounts(study, estimate)
    wording = _time_wording(replay)
    pairs: dict[str, tuple[WordedAmount, WordedAmount | None]] = {}
    pairs[study.risk_name] = (_recorded_risk(study, replay), study.risk(estimate))
    # Where a search left moments open, the record's outages are neither exact nor bounds.
    if replay.guarantee == "exact":
        per_year = replay.unit == "hours"
        name = "outages in a year" if per_year else "outages in a unit of time"
        frequency = replay.outages / _span(replay) * (HOURS_PER_YEAR if per_year else 1)
        pairs[name] = (WordedAmount.exactly(Real(frequency), number_text), modelled.get(name))
    if replay.guarantee == "exact" and replay.outages:
        mean = WordedAmount.exactly(replay.mean_outage, wording)
        pairs["mean outage"] = (mean, modelled.get("mean outage"))
        pairs["longest outage"] = (WordedAmount.exactly(replay.longest_outage, wording), None)
    rows = [
        {"measure": name, "record": _cell(recorded), "model": _cell(predicted)}
        for name, (recorded, predicted) in pairs.items()
    ]
    for name, time in (("mtbf", replay.node_mtbf), ("mttr", replay.node_mttr)):
        if time is None:
            continue
        row = {"measure": f"{name.upper()} of a node", "record": _cell(_node_time(replay, time))}
        if name in study.point:
            row["model"] = f"{value_in_words(name, study.point[name])} (assumed)"
        rows.append(row)
    return rows


def _node_time(replay: Replay, time: Real) -> WordedAmount:
    """An MTBF or an MTTR, in the unit and to the digits with which it can feed the model."""
    unit = "hours" if replay.unit == "hours" else "units of time"
    return WordedAmount.exactly(time, lambda *number: f"{number_text(*number)} {unit}", 4)


def record(study: ClusterStudy) -> Iterator[pages.Block]:
    """The record beside the model, and its course if anything happened to the job's room."""
    assert study.replayed is not None
    replay: Replay = study.replayed.results[0]
    study.headlines.append(_headline(study, replay))
    outage = "outage" if replay.guarantee == "exact" else "possible outage"
    text = (
        f"The record runs {_window(replay)}. It has {counted(replay.node_faults or 0, 'fault')} "
        f"of nodes, with up to {replay.most_down:,} down at once, and gives the job "
        f"{counted(replay.outages, outage)}. "
        "The model takes faults to be independent, and real ones often come in bursts. So trust a "
        "record that is much worse than the model. A short one that is better proves little."
    )
    options = study.replayed.call.options
    if not {"start", "end"} <= options.keys():
        text += (
            f" Without {flag('start')} and {flag('end')}, quiet time before the first fault and "
            "after the last does not count."
        )
    if options.get("place") == "random":
        text += " Its names were put on random nodes, so faults that shared a rack may not here."
    yield pages.Paragraph(text)
    caption = "The record beside the model. Its shares and rates are over the record's length."
    yield study.table("record", _rows(study, replay), caption)
    timeline = replay._timeline
    if timeline.counts.min() < timeline.counts.max():
        figure = plot(replay)
        figure.set_size_inches(6, 4.4)
        caption = "Above, the room for the job; a subnetwork is one segment. Below, the nodes down."
        yield pages.Figure("replay", figure, caption)
    yield from study.replayed.footer()
    yield from study.footer([study.answer])
