"""Layered models of the soundings: those that were asked for, and a first fit of the rest."""

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.methods.layered.datasets import datasets
from tieback.logger.methods.layered.figures import inversion_figure, mt_figure
from tieback.logger.methods.layered.mt import mt_sites
from tieback.logger.methods.layered.stored import current_inversion, inversions
from tieback.logger.methods.layered.tables import layers_table
from tieback.logger.report.section import Block, Listing, Part, Picture, Section, left_out
from tieback.logger.survey.places import stations_read
from tieback.logger.survey.snapshot import Snapshot

_MOST_FITTED, _MOST_DRAWN = 24, 8
_MOST_SLOW = 4  # MT and TEM take seconds each
_COLUMNS = "sounding method layer resistivity_ohm_m resistivity_range thickness_m thickness_range \
    base_m porosity_percent misfit_percent"

_MOST_SITES = 4


def layers_section(snapshot: Snapshot) -> Section | None:
    stored = inversions(snapshot)
    wanted = [
        one
        for key, one in datasets(snapshot).items()
        if one.name in stations_read(snapshot)
        and not one.refusal
        and (one.is_sounding or key in stored)
    ]
    wanted.sort(key=lambda one: (one.name, one.method) not in stored)
    slow = [one for one in wanted if one.method != "dc" and (one.name, one.method) not in stored]
    chosen = [one for one in wanted if one not in slow[_MOST_SLOW:]][:_MOST_FITTED]
    found = []
    blocks: list[Block] = ["A first interpretation. Other layers may fit a sounding as well."]
    for dataset in chosen:
        try:
            found.append(current_inversion(snapshot, dataset))
        except InputError as error:
            blocks.append(str(error))
    if not found:
        return None
    for one in found[:_MOST_DRAWN]:
        blocks.append(Picture(inversion_figure(one), f"{one.sounding}: the fit, and its layers."))
    blocks += left_out(min(len(found), _MOST_DRAWN), len(wanted), "soundings' models")
    blocks.append(Listing("Layers", layers_table(found), _COLUMNS))
    return Section("Layered models", counted(len(found), "model"), blocks)


def magnetotellurics_section(snapshot: Snapshot) -> Section | None:
    sites = [one for one in mt_sites(snapshot).items() if one[0] in stations_read(snapshot)]
    if not sites:
        return None
    pictures = [
        Picture(mt_figure(name, points), f"{name}: resistivity, phase, skew and strike.")
        for name, points in sites[-_MOST_SITES:]
    ]
    blocks = [*pictures, *left_out(len(pictures), len(sites), "sites")]
    return Section("Magnetotellurics", counted(len(sites), "site"), blocks)


SECTIONS = [
    Part(52, "magnetotellurics", magnetotellurics_section),
    Part(55, "layers", layers_section),
]
