"""What a file's parts belong to in the survey: their instruments, and any earlier readings."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Hints, Question
from tieback.drivers.magnetometers.field import OBSERVATORY_PREFIX
from tieback.logger.survey.instruments import Instrument, read_instruments
from tieback.logger.survey.stations import read_stations
from tieback.logger.survey.store.claims import read_stops
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import standing_imports
from tieback.logger.survey.store.readings import readings_by_id
from tieback.reduce.distance import distance_m

# The kinds of question that come from what the survey holds, not from a file's reader.
DOUBTED_ROLE, DOUBTED_INSTRUMENT, RIVALS = "doubted-role", "doubted-instrument", "other-values"

_PRESSURE_KINDS = {"altimeter", "barometer"}  # one instrument often gives both
_ANY_MAKER = ("edi", "usf", "res2dinv", "unified")  # formats whose names are not an instrument's
_KINDS, _QUANTITIES = ("mt", "tem"), ("impedance", "transient")
_SAME_FACTOR = 5e-4  # a book may round it
_SAME_SITE_M = 200.0  # as in the check of positions


class Preparation(NamedTuple):
    values: dict[str, Any]
    notes: list[str]
    questions: list[Question]


def role_of(store: Store, name: str | None) -> str | None:
    """A base takes any file as a base record. Rover is the default, and so says nothing."""
    known = read_instruments(store)
    meter = known.get(_spelt_as_known(known, name)) if name else None
    return "base" if meter and meter.role == "base" else None


def attribute(
    store: Store, parts: Sequence[Contents], hints: Hints, format_name: str
) -> list[str | None]:
    """A name for each part's instrument, which may be new; None for a part that has none."""
    known = read_instruments(store)
    named = _named_by_user(known, parts, hints.instrument) if hints.instrument else []
    is_alone = len({part.instrument for part in parts if part.kind}) == 1
    names: list[str | None] = []
    for part in parts:
        role = hints.role or part.role
        # Its driver may have logged some of these readings live, under the crew's name for it.
        live = [one.name for one in known.values() if (one.driver, one.role) == (format_name, role)]
        if any(part is one for one in named):
            names.append(_spelt_as_known(known, hints.instrument or ""))
        elif part.kind and is_alone and len(live) == 1 and part.instrument not in known:
            names.append(live[0])
        elif part.instrument:
            names.append(_by_own_name(known, part.instrument, part.kind, role))
        else:
            names.append(part.kind and _by_kind(known, part.kind, role, format_name))
    return names


def prepare_instrument(
    meter: Instrument | None, name: str, part: Contents, hints: Hints, has_served: bool
) -> Preparation:
    """What must be defined so that the instrument can take this part, and what to say of it."""
    made, role = Preparation({}, [], []), hints.role or part.role
    if part.kind is None:
        return made
    if meter is None:
        made.values.update(driver="manual", kind=part.kind, role=role)
        made.notes.append(f"new instrument {name}: {part.kind}" + ", base" * (role == "base"))
    elif not _fits(meter, part):
        raise InputError(
            f"it is from a {part.kind}, but {name} is a {meter.kind}; "
            "name another with --instrument"
        )
    elif meter.role != role and not hints.role:
        if role == "base" and part.kind != "gravimeter":
            message = f"this looks like a base record, but {name} is a rover, so it was read as one"
            answer = "If it stayed in one place, give --role base; if it travelled, --role rover"
            made.questions.append(Question(DOUBTED_ROLE, message, answer))
    elif meter.role != role:
        if has_served:
            raise InputError(
                f"these are {role} readings, but {name} has served as {meter.role}; name another "
                f"with --instrument, or give --role {meter.role}"
            )
        made.values["role"] = role
        made.notes.append(f"{name} is now a {role}")
    if part.factor:
        _compare_factor(made, meter or Instrument(name), *part.factor)
    return made


def _compare_factor(made: Preparation, meter: Instrument, factor: float, line: int) -> None:
    """A book's factor serves a meter that has no calibration, and never replaces one."""
    held = [meter.factor] if meter.factor else [row[2] for row in meter.table or ()]
    if not held:
        made.values["factor"] = factor
        made.notes.append(f"{meter.name} is given the factor {factor:g}, by line {line}")
    elif not any(math.isclose(factor, one, rel_tol=_SAME_FACTOR) for one in held):
        used = f"the factor {meter.factor:g}" if meter.factor else "a table that has no such factor"
        message = f"line {line} gives the factor {factor:g}, but {meter.name} has {used}"
        answer = (
            "if the sheet is right, give its factor with tieback instrument --factor; once the "
            f"meter has the right one, give --remarks {line}"
        )
        made.questions.append(Question("note-on-units", message, answer, (line,)))


def overlap_question(name: str) -> Question:
    return Question(
        DOUBTED_INSTRUMENT,
        f"it names no instrument and was given to {name}, which was read elsewhere at those times",
        f'If it is the same one, give --instrument "{name}"; if not, give the name of the other',
    )


def rival_questions(store: Store, rivals: Sequence[tuple[int | None, int]]) -> list[Question]:
    """Given each row that contradicts a held reading, with its id: one for each earlier file."""
    held = {one.id: one for one in readings_by_id(store, [number for _, number in rivals])}
    files = {one.evidence_id: one for one in standing_imports(store)} if held else {}
    lines: dict[int | None, list[int | None]] = {}
    for line, number in rivals:
        if not held[number].voided:
            source = held[number].evidence_id
            lines.setdefault(source if source in files else None, []).append(line)
    return [
        Question(
            RIVALS,
            f"{files[source].name if source else 'the survey'} has other values for {len(own)} of "
            f"these readings, first at line {own[0]}, and both are used",
            "If this file corrects the earlier one, take that out with tieback import --undo",
            rival=files[source].sha256 if source else "",
        )
        for source, own in lines.items()
    ]


def _named_by_user(
    known: dict[str, Instrument], parts: Sequence[Contents], name: str
) -> list[Contents]:
    """The parts that --instrument speaks of. Two meters are never made one."""
    chosen = [part for part in parts if part.kind or part.instrument]
    if meter := known.get(_spelt_as_known(known, name)):
        chosen = [part for part in chosen if _fits(meter, part)] or chosen
    chosen = [part for part in chosen if part.role == "rover"] or chosen
    own_names = {part.instrument for part in chosen if part.instrument}
    if len(own_names) > 1 or len({part.kind for part in chosen}) > 1:
        if matching := [part for part in chosen if typed.same_name(part.instrument or "", name)]:
            return matching
        held = sorted({str(part.instrument or part.kind) for part in chosen})
        raise InputError(f"it holds several instruments ({', '.join(held)}); omit --instrument")
    return chosen


def _by_own_name(known: dict[str, Instrument], own: str, kind: str | None, role: str) -> str:
    name = _spelt_as_known(known, own)
    # One magnetometer may be the base one day and the rover the next.
    other_role = kind == "magnetometer" and name in known and known[name].role != role
    return f"{name}-{role}" if other_role else name


def _by_kind(known: dict[str, Instrument], kind: str, role: str, format_name: str) -> str:
    """The survey's only instrument that fits, or else one named after the kind or the format."""
    is_typed = format_name in ("sheet", "lr-table")
    fitting = [
        one.name
        for one in known.values()
        if one.kind == kind and (one.role == role or kind == "gravimeter")
        if not one.name.startswith(OBSERVATORY_PREFIX)
        if is_typed or not (one.table or one.factor)  # a meter with a dial writes no dump
    ]
    if len(fitting) == 1:
        return fitting[0]
    if fitting and kind != "resistivity":  # an ohm is an ohm, whichever meter read it
        raise InputError(f"say which of {', '.join(fitting)} it is for, with --instrument")
    return (kind if is_typed or format_name in _ANY_MAKER else format_name) + "-base" * (
        role == "base"
    )


def _spelt_as_known(known: dict[str, Instrument], name: str) -> str:
    name = typed.name(name, "an instrument")
    alike = [one for one in known if typed.same_name(one, name)]
    return alike[0] if len(alike) == 1 else name


def _fits(meter: Instrument, part: Contents) -> bool:
    return meter.kind == part.kind or {meter.kind, part.kind} <= _PRESSURE_KINDS


def refuse_namesakes(store: Store, parts: Sequence[Contents]) -> None:
    """MT and TEM instruments begin each day again at Station1, and one name is one sounding."""
    given = {name: at for one in parts if one.kind in _KINDS for name, at in one.stations.items()}
    if not given:
        return
    held, read = read_stations(store), {one.station for one in read_stops(store, _QUANTITIES)}
    for name in sorted(read.intersection(given)):
        old, new = held.get(name, {}), given[name]
        if "latitude" not in old or "latitude" not in new:
            continue
        apart_m = distance_m(old["latitude"], old["longitude"], new["latitude"], new["longitude"])
        if apart_m > _SAME_SITE_M:
            raise InputError(
                f"the survey already has a sounding called {name}, {apart_m / 1000:.2f} km from "
                "this one, and the two would be averaged. Give the earlier one another name with "
                "tieback amend rename, or if it is the same site, correct its position with "
                "tieback station. Then import this file again"
            )
