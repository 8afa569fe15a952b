"""Compiled steps of the local search for words that hit every subnetwork.

A *cell* is a group of positions with a filling, numbered as the digits (group, symbols...). The
search knows only each cell's *orbit*: without a symmetry, that is one subnetwork. Orbit 0 takes the
cells that need no hit, such as those with a blank. `word_search` describes the method.

Random numbers come in as `draws`, with a row of `DRAWS` for each step.
"""

from typing import NamedTuple

from subrel.model.sets import Array
from subrel.runtime.jit import helper, inline, kernel

WORDS, INTACT, STEP = range(3)  # the entries of `WordState.counts`
DRAWS = 2
_TABU_STEPS = 2  # a word rests for so many steps after a change, if there are enough others
_DROP_CANDIDATES = 64  # a choice: so many words are compared when one is to be dropped


class WordTables(NamedTuple):
    """The problem. It never changes."""

    groups: Array  # [group, i]: its i-th position
    group_starts: Array  # [position]: where its groups begin in `groups_at`
    groups_at: Array
    orbit_of: Array  # [cell]
    cell_starts: Array  # [orbit]: where its cells begin in `cells`
    cells: Array
    sums: Array  # the sums that a word may have; empty if any
    symbols: int  # also the blank
    radix: int  # the symbols, and the blank if there is one
    distinct: bool


class WordState(NamedTuple):
    """The faulty words, and what they hit."""

    words: Array  # the first ``counts[WORDS]`` rows are in use
    changed_at: Array  # [word]: the step of its last change
    hits: Array  # [orbit]
    weights: Array  # [orbit]
    intact: Array  # the first ``counts[INTACT]`` entries are the orbits without a hit
    place: Array  # [orbit]: its index in `intact`
    counts: Array
    # For temporary use
    filling: Array
    trial: Array
    best: Array
    left: Array
    entered: Array


@inline
def _orbit(tables: WordTables, word: Array, group: int) -> int:
    cell = group
    for i in range(tables.groups.shape[1]):
        cell = cell * tables.radix + word[tables.groups[group, i]]
    return int(tables.orbit_of[cell])


@inline
def _hit(state: WordState, orbit: int) -> None:
    state.hits[orbit] += 1
    if state.hits[orbit] == 1:
        state.counts[INTACT] -= 1
        last = state.intact[state.counts[INTACT]]
        state.intact[state.place[orbit]] = last
        state.place[last] = state.place[orbit]


@inline
def _release(state: WordState, orbit: int) -> None:
    state.hits[orbit] -= 1
    if state.hits[orbit] == 0:
        state.place[orbit] = state.counts[INTACT]
        state.intact[state.counts[INTACT]] = orbit
        state.counts[INTACT] += 1


@inline
def _copy(source: Array, target: Array) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@inline
def _read_cell(tables: WordTables, cell: int, filling: Array) -> int:
    """Put the symbols of `cell` in `filling`, and return its group."""
    for i in range(len(filling) - 1, -1, -1):
        filling[i] = cell % tables.radix
        cell //= tables.radix
    return cell


@helper
def _position_outside(fixed: Array, positions: int, draw: int) -> int:
    """A random position that is not among the rising positions `fixed`."""
    position = draw % (positions - len(fixed))
    for taken in fixed:
        if taken <= position:
            position += 1
    return position


@helper
def _enter(tables: WordTables, word: Array, group: int, filling: Array, draw: int) -> None:
    """Change `word` as little as possible, so that it shows `filling` in `group`."""
    fixed = tables.groups[group]
    lost_blank = False
    for i in range(len(fixed)):
        old_symbol = word[fixed[i]]
        if old_symbol == filling[i]:
            continue
        swapped = False
        if tables.distinct:
            for position in range(len(word)):
                if word[position] == filling[i]:
                    word[position] = old_symbol
                    swapped = True
        word[fixed[i]] = filling[i]
        lost_blank |= old_symbol == tables.symbols and not swapped
    if lost_blank:
        word[_position_outside(fixed, len(word), draw)] = tables.symbols
    if len(tables.sums):
        total = 0
        for symbol in word:
            total += symbol
        for allowed in tables.sums:
            if total % tables.symbols == allowed:
                return
        position = _position_outside(fixed, len(word), draw)
        wanted = tables.sums[draw // len(word) % len(tables.sums)]
        word[position] = (word[position] + wanted - total) % tables.symbols


@helper
def _list_changes(tables: WordTables, state: WordState, old: Array, new: Array) -> int:
    """Fill `left` and `entered` for a word that goes from `old` to `new`. Returns their length."""
    changes = 0
    for position in range(len(old)):
        if old[position] == new[position]:
            continue
        for index in range(tables.group_starts[position], tables.group_starts[position + 1]):
            group = tables.groups_at[index]
            old_cell = new_cell = group
            is_listed = False  # already, for an earlier position that changes
            for i in range(tables.groups.shape[1]):
                at = tables.groups[group, i]
                old_cell = old_cell * tables.radix + old[at]
                new_cell = new_cell * tables.radix + new[at]
                is_listed |= (at < position) & (old[at] != new[at])
            if not is_listed:
                state.left[changes] = tables.orbit_of[old_cell]
                state.entered[changes] = tables.orbit_of[new_cell]
                changes += 1
    return changes


@helper
def _gain(state: WordState, changes: int) -> int:
    """By how much the listed changes would lower the weight of the intact orbits."""
    # One word may hit an orbit several times, so the changes are made and then taken back.
    hits = state.hits
    gain = 0
    for index in range(changes):
        entered = state.entered[index]
        gain += state.weights[entered] * (hits[entered] == 0)
        hits[entered] += 1
        left = state.left[index]
        hits[left] -= 1
        gain -= state.weights[left] * (hits[left] == 0)
    for index in range(changes):
        hits[state.entered[index]] -= 1
        hits[state.left[index]] += 1
    return gain


@inline
def _distance(tables: WordTables, word: Array, group: int, filling: Array) -> int:
    distance = 0
    for i in range(len(filling)):
        distance += word[tables.groups[group, i]] != filling[i]
    return distance


@helper
def _step(tables: WordTables, state: WordState, draws: Array) -> int:
    """Move one word into a random intact orbit. Returns the work done."""
    word_count = state.counts[WORDS]
    state.counts[STEP] += 1
    rested_since = state.counts[STEP] - min(_TABU_STEPS, word_count // 3)
    orbit = state.intact[draws[0] % state.counts[INTACT]]
    work = 0
    chosen = -1
    best_gain = 0
    reach = 0  # the most symbols in which a word may differ from the cell that it enters
    while chosen < 0:
        reach += 1
        for index in range(tables.cell_starts[orbit], tables.cell_starts[orbit + 1]):
            group = _read_cell(tables, tables.cells[index], state.filling)
            work += word_count
            for row in range(word_count):
                word = state.words[row]
                if _distance(tables, word, group, state.filling) > reach:
                    continue
                if state.changed_at[row] >= rested_since:
                    continue
                _copy(word, state.trial)
                _enter(tables, state.trial, group, state.filling, draws[1] + row)
                changes = _list_changes(tables, state, word, state.trial)
                work += changes
                gain = _gain(state, changes)
                is_older = state.changed_at[row] < state.changed_at[chosen]
                if chosen < 0 or gain > best_gain or (gain == best_gain and is_older):
                    chosen = row
                    best_gain = gain
                    _copy(state.trial, state.best)

    for index in range(_list_changes(tables, state, state.words[chosen], state.best)):
        _hit(state, state.entered[index])
        _release(state, state.left[index])
    _copy(state.best, state.words[chosen])
    state.changed_at[chosen] = state.counts[STEP]
    if best_gain <= 0:
        work += state.counts[INTACT] // 4
        for index in range(state.counts[INTACT]):
            state.weights[state.intact[index]] += 1
    return int(work)


@kernel
def move_words(
    tables: WordTables, state: WordState, spared: int, draws: Array, most_work: int
) -> int:
    """Take steps until at most `spared` orbits are intact, or the draws or the work run out.

    Returns the work done: about the number of words and groups that were looked at.
    """
    work = 0
    for step in range(len(draws)):
        if state.counts[INTACT] <= spared or work >= most_work:
            break
        work += _step(tables, state, draws[step])
    return work


@kernel
def add_words(
    tables: WordTables, state: WordState, spared: int, words: Array, draws: Array
) -> None:
    """Add `words` one by one, while more than `spared` orbits are intact.

    Unless `draws` is empty, each word is first changed so that it hits an intact orbit.
    """
    for row in range(len(words)):
        if state.counts[INTACT] <= spared:
            return
        word = state.words[state.counts[WORDS]]
        state.counts[WORDS] += 1
        _copy(words[row], word)
        if len(draws):
            orbit = state.intact[draws[row, 0] % state.counts[INTACT]]
            group = _read_cell(tables, tables.cells[tables.cell_starts[orbit]], state.filling)
            _enter(tables, word, group, state.filling, draws[row, 1])
        for group in range(len(tables.groups)):
            _hit(state, _orbit(tables, word, group))


@kernel
def drop_word(tables: WordTables, state: WordState, draw: int) -> int:
    """Drop the word that alone hits the fewest orbits, among some from a random one on.

    Returns the work done.
    """
    word_count = state.counts[WORDS]
    group_count = len(tables.groups)
    chosen = 0
    least_loss = group_count + 1
    work = 0
    for offset in range(min(word_count, _DROP_CANDIDATES)):
        row = (draw + offset) % word_count
        loss = 0
        for group in range(group_count):
            loss += state.hits[_orbit(tables, state.words[row], group)] == 1
        work += group_count
        if loss < least_loss:
            chosen = row
            least_loss = loss
        if loss == 0:
            break
    for group in range(group_count):
        _release(state, _orbit(tables, state.words[chosen], group))
    _copy(state.words[word_count - 1], state.words[chosen])
    state.changed_at[chosen] = state.changed_at[word_count - 1]
    state.counts[WORDS] -= 1
    return work
