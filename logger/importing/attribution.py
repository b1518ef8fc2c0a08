"""Which of the survey's instruments each part of a file belongs to."""

from collections.abc import Sequence

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Hints
from tieback.logger.instruments import Instrument, read_instruments
from tieback.logger.store.definitions import define
from tieback.logger.store.file import Store
from tieback.logger.store.imports import has_readings

_PRESSURE_KINDS = {"altimeter", "barometer"}  # one instrument often gives both


def attribute(store: Store, parts: Sequence[Contents], hints: Hints) -> list[str | None]:
    """A name for each part's instrument, which may be new; None for a part that has none."""
    known = read_instruments(store)
    named = _named_by_user(known, parts, hints.instrument) if hints.instrument else []
    return [
        _spelt_as_known(known, hints.instrument or "")
        if any(part is one for one in named)
        else _by_file(known, part, hints.role or part.role)
        for part in parts
    ]


def prepare_instrument(
    store: Store, name: str, part: Contents, hints: Hints, evidence_id: int
) -> list[str]:
    """Create the instrument or give it its table, and say what was done."""
    if part.kind is None:
        return []
    role, notes = hints.role or part.role, []
    meter = read_instruments(store).get(name)
    if meter is None:
        values = {"driver": "manual", "kind": part.kind, "role": role}
        define(store, "instrument", name, values, evidence_id)
        notes.append(f"new instrument {name}: {part.kind}" + ", base" * (role == "base"))
    elif not _fits(meter, part):
        raise InputError(
            f"it is from a {part.kind}, but {name} is a {meter.kind}; "
            "name another with --instrument"
        )
    elif meter.role != role and (hints.role or part.kind == "magnetometer"):
        if has_readings(store, name):
            raise InputError(
                f"these are {role} readings, but {name} has served as {meter.role}; name another "
                f"with --instrument, or give --role {meter.role}"
            )
        define(store, "instrument", name, {"role": role}, evidence_id)
        notes.append(f"{name} is now a {role}")
    if part.table:
        define(store, "instrument", name, {"table": part.table, "factor": None}, evidence_id)
        if meter and (meter.factor or meter.table not in (None, [*map(list, part.table)])):
            notes.append(f"warning: this replaces the calibration that {name} had")
    return notes


def _named_by_user(
    known: dict[str, Instrument], parts: Sequence[Contents], name: str
) -> list[Contents]:
    """The parts that --instrument speaks of. Two meters are never made one."""
    chosen = [part for part in parts if part.kind or part.instrument]
    if meter := known.get(_spelt_as_known(known, name)):
        chosen = [part for part in chosen if _fits(meter, part)] or chosen
    own_names = {part.instrument for part in chosen if part.instrument}
    if len(own_names) > 1 or len({part.kind for part in chosen}) > 1:
        if matching := [part for part in chosen if typed.same_name(part.instrument or "", name)]:
            return matching
        held = sorted({str(part.instrument or part.kind) for part in chosen})
        raise InputError(f"it holds several instruments ({', '.join(held)}); omit --instrument")
    return chosen


def _by_file(known: dict[str, Instrument], part: Contents, role: str) -> str | None:
    if part.instrument:
        name = _spelt_as_known(known, part.instrument)
        # One magnetometer may be the base one day and the rover the next.
        other_role = part.kind == "magnetometer" and name in known and known[name].role != role
        return f"{name}-{role}" if other_role else name
    if part.kind is None:
        return None
    fitting = [
        one.name
        for one in known.values()
        if one.kind == part.kind and (one.role == role or part.kind == "gravimeter")
    ]
    unnamed = f"{part.kind}-base" if role == "base" else part.kind
    if len(fitting) == 1:
        return fitting[0]
    if fitting and part.kind != "resistivity":  # an ohm is an ohm, whichever meter read it
        raise InputError(f"say which of {', '.join(fitting)} it is for, with --instrument")
    return unnamed


def _spelt_as_known(known: dict[str, Instrument], name: str) -> str:
    name = typed.name(name, "an instrument")
    alike = [one for one in known if typed.same_name(one, name)]
    return alike[0] if len(alike) == 1 else name


def _fits(meter: Instrument, part: Contents) -> bool:
    return meter.kind == part.kind or {meter.kind, part.kind} <= _PRESSURE_KINDS
