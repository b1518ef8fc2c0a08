import pytest

from tieback.drivers.errors import InputError
from tieback.logger.methods.resistivity.plan import Step, parse_plan, usual_rows


def plan(array="schlumberger", move="", **rows):
    return parse_plan({"array": array, "move": move, **usual_rows(array, bool(move)), **rows})


def walk(chosen, read, most=100):
    while len(read) < most and (step := chosen.next_step(read)):
        read = [*read, step]
    return read


def test_the_usual_plan_overlaps_and_keeps_mn_within_a_third_of_ab():
    steps = walk(plan(), [])
    assert [step[:2] for step in steps[4:8]] == [(7, 0.5), (7, 2), (10, 0.5), (10, 2)]
    assert len(steps) == 21 and all(3 * step.dipole_m <= step.spacing for step in steps)


def test_widening_early_never_goes_back_to_the_narrow_mn():
    read = walk(plan(), [], most=4)
    wider = plan().widened(read[-1])
    assert wider == Step(4.5, 1.5)
    assert [step[:2] for step in walk(plan(), [*read, wider])[5:7]] == [(7, 1.5), (7, 2)]
    with pytest.raises(InputError, match="raise the current"):
        plan().widened(wider)


def test_after_a_repeat_it_goes_on_where_it_was():
    read = walk(plan(), [], most=4)
    assert plan().next_step([*read, read[1]]) == Step(7, 0.5)


def test_a_traverse_moves_on_for_ever():
    traverse = plan(move="-25")
    steps = [(250, 50, 0), (500, 50, 0), (250, 50, -25), (500, 50, -25), (250, 50, -50)]
    assert walk(traverse, [], most=5) == steps
    assert traverse.beside([], Step(*steps[2]), -1) == steps[1]


@pytest.mark.parametrize(
    ("rows", "why"),
    [({"spacings_1": "3 x"}, "AB/2: 'x'"), ({"dipole_1": "2"}, "less"), ({"array": "p"}, "one of")],
)
def test_a_bad_plan_is_refused(rows, why):
    with pytest.raises(InputError, match=why):
        plan(**rows)
