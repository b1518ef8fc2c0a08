from pathlib import Path

import pytest

from tieback.drivers.errors import InputError
from tieback.drivers.files.blq import FORMAT, read_sites

TEXT = (Path(__file__).parents[3] / "docs/examples/invented_loading.blq").read_text()
UNIT = "AMPLITUDES (nm/s2 / nrad / nrad )"
FIRST = "    8.00   3.00   1.60   0.80   9.00   7.00   3.00   1.40   0.90   0.50   0.40"


def town(text, warnings=None):
    assert FORMAT.recognises(text)
    return read_sites(text.encode(), warnings)[0]


def test_a_site_has_its_place_and_the_first_row_of_each_three():
    warnings = []
    site = town(TEXT, warnings)
    assert (site.name, site.latitude, site.longitude, warnings) == ("TOWN", 18.03, 102.65, [])
    assert site.amplitudes_mgal[:2] == pytest.approx((0.0008, 0.0003))
    assert (site.lags_deg[0], site.lags_deg[-1], site.model) == (40, 178, "invented")


@pytest.mark.parametrize(
    ("wording", "unit_mgal"),
    [
        *((f"AMPLITUDES ({one})", 1e-4) for one in ("nm/s^2", "nm/s²", "nm s-2", "nm/s**2")),
        *((f"Amplitudes in {one}", 1e-4) for one in ("nm/sec/sec", "nms^-2", "1e-9 m/s2")),
        *((f"AMPLITUDES [{one}]", 1e-3) for one in ("µGal", "uGal", "micro-gal", "10^-8 m/s^2")),
        *((f"AMPLITUDES ({one} / urad / urad)", 1) for one in ("mgal", "milli-Gal", "milligals")),
        ("AMPLITUDES (um/s2)", 0.1),
        ("AMPLITUDES (m/s^2)", 1e5),
        ("AMPLITUDES\n$$   GRAVITY (nanometres per second squared)", 1e-4),
        ("Computed at SEGAL, Portugal\n$$ Units: microGal", 1e-3),
        ("SCF= is a factor\n$$ with respect to milli-Gal\n$$ AMPLITUDES (nm/s2)", 1e-4),
        ("AMPLITUDES (nm/s2)\n$$ Displacement is defined positive upwards", 1e-4),
    ],
)
def test_the_unit_is_read_in_any_wording(wording, unit_mgal):
    text = TEXT.replace(UNIT, wording).partition("$$\n  COAST")[0]
    row = " ".join(f"{float(one) * 1e-4 / unit_mgal:.4e}" for one in FIRST.split())
    assert town(text.replace(FIRST, row)).amplitudes_mgal[0] == pytest.approx(0.0008)


def test_a_scale_factor_stands_in_for_the_unit_or_is_compared_with_it():
    scaled, warnings = TEXT.replace("GRAV TILT", "SCF=1.0E+03,1.0E+03,1.0E+03\n$$"), []
    assert town(scaled.replace(UNIT, "")).amplitudes_mgal[0] == pytest.approx(0.008)
    assert town(scaled, warnings).amplitudes_mgal[0] == pytest.approx(0.0008)
    assert "SCF" in warnings[0]


def test_the_header_gives_the_sign_and_the_order_of_columns():
    assert town(TEXT.replace("positive upwards", "positive downwards")).lags_deg[0] == 220
    assert town(TEXT.replace("M2  S2", "S2  M2")).lags_deg[:2] == (75, 40)
    warnings = []
    assert town(TEXT.replace("positive upwards", "here"), warnings).lags_deg[0] == 40
    assert "upwards is assumed" in warnings[0]


def test_emails_may_be_joined_and_each_keeps_its_unit():
    email = f"To: crew\nSubject: results\n\n{TEXT}Errors:\nWarnings:\n"
    other = email.replace("nm/s2", "uGal").replace("  TOWN\n", "  1001   AF:(1x,11(1x,f6.2))\n")
    sites = read_sites((email + other).replace("\n", "\r\n").encode("utf-16"))
    assert [one.name for one in sites] == ["TOWN", "COAST", "1001", "COAST"]
    assert [one.amplitudes_mgal[0] for one in sites] == pytest.approx([8e-4, 2e-3, 8e-3, 2e-2])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (TEXT.replace(UNIT, "AMPLITUDES (m)"), "displacement"),
        (TEXT + TEXT.replace(UNIT, "").replace("gravity+tilt", "displacement"), "displacement"),
        (TEXT.replace(UNIT, "AMPLITUDES"), "names no unit"),
        (TEXT.replace("nm/s2", "mGal"), "which no ocean gives"),
        (TEXT.replace(FIRST + "\n", ""), "site TOWN does not have 6 rows"),
        (TEXT.replace(FIRST, FIRST[:-7]), "line 10: site TOWN"),
        (TEXT[:-200], "site COAST"),
        (TEXT.replace("8.00", "****"), "line 10: amplitude of M2"),
        (TEXT.replace("102.6500   18.0300", "18.0300 102.6500"), "line 9: latitude"),
        (TEXT.replace("lon/lat:", ""), "no comment with lon/lat"),
        (TEXT.replace(" SSA", " SA"), "its columns must be"),
        (TEXT.partition("  TOWN")[0], "no ocean loading site"),
    ],
    ids=lambda one: one[:20],
)
def test_what_cannot_be_used_is_refused_with_its_cause(text, said):
    with pytest.raises(InputError, match=said):
        town(text)
