"""The solid Earth tide, as a correction to add to a gravity reading."""

import erfa
import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats, latitude_radians
from tieback.reduce.times import Times, seconds

_UNIX_EPOCH_JULIAN_DAY = 2440587.5
_GM_MOON = 4.902800066e12  # m³/s²
_GM_SUN = 1.32712440041e20


def tide_mgal(
    time_s: Times, latitude: ArrayLike, longitude: ArrayLike, height_m: ArrayLike = 0.0
) -> Floats:
    """The tide correction from the positions of the Moon and Sun, without ocean loading.

    Parameters
    ----------
    time_s : array_like
        Seconds since 1970 in UTC, a datetime with a time zone, ISO 8601 text with a zone, or a
        datetime64 of any unit, which is taken as UTC. Lists and pandas columns of these work too.
        A datetime or text without a zone raises ValueError.
    latitude, longitude : array_like
        Geodetic, in degrees. East is positive.
    height_m : array_like
        Height in metres.

    Returns
    -------
    ndarray
        What to add to a reading, in mGal. It is NaN where a time or a place is missing.

    Notes
    -----
    A body of mass M at d pulls with a = GM ((d − r)/|d − r|³ − d/|d|³) at the station r. The part
    along the ellipsoid's normal is scaled by 1.16 (degree 2) and 1.07 (the rest). Two terms then
    leave the permanent tide unscaled and allow for the K1 resonance.

    References
    ----------
    The factors are rounded from those of Dehant, Defraigne and Wahr (1999).

    Examples
    --------
    >>> round(float(tide_mgal(np.datetime64("2016-12-07T01:00"), 1.773, 162.167, 432)), 3)
    -0.025
    """
    days, north, east, height = np.broadcast_arrays(
        seconds(time_s) / 86400,
        latitude_radians(latitude),
        np.radians(floats(longitude)),
        floats(height_m),
    )
    is_untimed = np.isnan(days)
    days = np.where(is_untimed, 0.0, days)  # ERFA would warn
    # Terrestrial time from a straight line through the leap seconds of 1960 to 2017. The tide
    # moves 0.01 µGal for each minute this is out, and no leap-second table can expire.
    terrestrial_days = days + np.clip(40.2 + days / 365.25 * 0.65, 33, 69.2) / 86400
    epoch = _UNIX_EPOCH_JULIAN_DAY
    to_earth_fixed = erfa.c2t00b(epoch, terrestrial_days, epoch, days, 0.0, 0.0)
    moon = erfa.moon98(epoch, terrestrial_days)["p"]
    sun = _sun_au(terrestrial_days)
    site = erfa.gd2gc(erfa.GRS80, east, north, height)
    up = erfa.s2c(east, north)

    total = np.zeros(days.shape)
    for gm, celestial_au in ((_GM_MOON, moon), (_GM_SUN, sun)):
        body = erfa.rxp(to_earth_fixed, celestial_au) * erfa.DAU
        range_m, slant_m = erfa.pm(body), erfa.pm(body - site)
        body_up, site_up = erfa.pdp(body, up), erfa.pdp(site, up)
        exact = gm * ((body_up - site_up) / slant_m**3 - body_up / range_m**3)
        degree_2 = gm / range_m**3 * (3 * erfa.pdp(body, site) * body_up / range_m**2 - site_up)
        total = total + 1.16 * degree_2 + 1.07 * (exact - degree_2)

    permanent = 0.16 * 0.0305 * (1 - 3 * np.sin(north) ** 2)
    resonance = 0.025 * 0.0436 * np.sin(2 * north) * np.sin(erfa.gmst82(epoch, days) + east)
    return np.where(is_untimed, np.nan, total * 1e5 - permanent - resonance)


def _sun_au(days: Floats) -> Floats:
    """Its position is the costly part, so it is carried on from the nearest whole hour.

    That is out by a part in ten million.
    """
    hours, own = np.unique(np.round(days * 24), return_inverse=True)
    # The bare ufunc does not warn during the year 2100, where it is still far better than needed.
    earth = erfa.ufunc.epv00(_UNIX_EPOCH_JULIAN_DAY, hours / 24)[0][own.reshape(np.shape(days))]
    since_days = days - np.round(days * 24) / 24
    return floats(-earth["p"] - earth["v"] * np.expand_dims(since_days, -1))


def longman_tide_mgal(
    time_s: Times,
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike = 0.0,
    factor: ArrayLike = 1.16,
) -> Floats:
    """Longman's tide correction, as meters and older surveys apply it.

    Parameters
    ----------
    time_s : array_like
        The time, in any form that `tide_mgal` takes.
    latitude, longitude : array_like
        Geodetic, in degrees. East is positive.
    height_m : array_like
        Height in metres.
    factor : array_like
        What the tide of a rigid Earth is multiplied by.

    Returns
    -------
    ndarray
        What to add to a reading, in mGal. It is NaN where a time or a place is missing.

    Notes
    -----
    For the Moon, g = GMr (3 cos²θ − 1) / d³ + 1.5 GMr² (5 cos³θ − 3 cos θ) / d⁴, where θ is its
    zenith angle, d its distance and r the station's distance from the centre of the Earth. The Sun
    has only the first term. Constants are the paper's, in cgs units.

    References
    ----------
    Longman (1959).

    Examples
    --------
    >>> round(float(longman_tide_mgal("1999-06-29T14:35:20Z", 40.75, -111.8)), 3)
    -0.048
    """
    utc_s, north = seconds(time_s), latitude_radians(latitude)
    centuries = (utc_s / 86400 + 25567.5) / 36525  # since noon on 1899-12-31
    moon = polyval(centuries, (4.72000889397, 8399.70927456, 3.45575191895e-5, 3.49065850399e-8))
    perigee = polyval(centuries, (5.83515162814, 71.0180412089, -1.80108282532e-4, -1.745329e-7))
    sun = polyval(centuries, (4.88162798259, 628.331950894, 5.23598775598e-6))
    node = polyval(centuries, (4.52360161181, -33.757146295, 3.6264063347e-5, 3.39369576777e-8))
    sun_perigee = polyval(centuries, (4.90822941839, 0.0300025492114, 7.853982e-6, 5.33295e-8))
    sun_eccentricity = polyval(centuries, (0.01675104, -4.18e-5, -1.26e-7))
    eccentricity, motion_ratio = 0.0549, 0.074804
    obliquity, orbit_tilt = np.radians(23.452), 0.08979719

    inclination = np.arccos(
        np.cos(obliquity) * np.cos(orbit_tilt)
        - np.sin(obliquity) * np.sin(orbit_tilt) * np.cos(node)
    )
    crossing = np.arcsin(np.sin(orbit_tilt) * np.sin(node) / np.sin(inclination))
    node_to_crossing = np.arctan2(
        np.sin(obliquity) * np.sin(node) / np.sin(inclination),
        np.cos(node) * np.cos(crossing) + np.sin(node) * np.sin(crossing) * np.cos(obliquity),
    )
    anomaly, evection, variation = moon - perigee, moon - 2 * sun + perigee, 2 * (moon - sun)
    moon_longitude = (
        moon
        - (node - node_to_crossing)
        + 2 * eccentricity * np.sin(anomaly)
        + 5 / 4 * eccentricity**2 * np.sin(2 * anomaly)
        + 15 / 4 * motion_ratio * eccentricity * np.sin(evection)
        + 11 / 8 * motion_ratio**2 * np.sin(variation)
    )
    sun_longitude = sun + 2 * sun_eccentricity * np.sin(sun - sun_perigee)
    meridian = floats(np.radians((utc_s % 86400) / 240 - 180 + floats(longitude)) + sun)
    moon_cosine = _zenith_cosine(north, inclination, moon_longitude, meridian - crossing)
    sun_cosine = _zenith_cosine(north, obliquity, sun_longitude, meridian)

    radius_cm = 6.37827e8 / np.sqrt(1 + 0.006738 * np.sin(north) ** 2) + floats(height_m) * 100
    moon_wobble = (
        eccentricity * np.cos(anomaly)
        + eccentricity**2 * np.cos(2 * anomaly)
        + 15 / 8 * motion_ratio * eccentricity * np.cos(evection)
        + motion_ratio**2 * np.cos(variation)
    )
    moon_cm = 3.84402e10 / (1 + moon_wobble / (1 - eccentricity**2))
    sun_wobble = sun_eccentricity * np.cos(sun - sun_perigee)
    sun_cm = 1.495e13 / (1 + sun_wobble / (1 - sun_eccentricity**2))
    lunar = 7.3537e25 * (
        radius_cm / moon_cm**3 * (3 * moon_cosine**2 - 1)
        + 1.5 * radius_cm**2 / moon_cm**4 * (5 * moon_cosine**3 - 3 * moon_cosine)
    )
    solar = 1.993e33 * radius_cm / sun_cm**3 * (3 * sun_cosine**2 - 1)
    return floats(6.673e-8 * (lunar + solar) * 1e3 * floats(factor))


def _zenith_cosine(north: Floats, tilt: Floats, longitude: Floats, meridian: Floats) -> Floats:
    return floats(
        np.sin(north) * np.sin(tilt) * np.sin(longitude)
        + np.cos(north) * np.cos(tilt / 2) ** 2 * np.cos(longitude - meridian)
        + np.cos(north) * np.sin(tilt / 2) ** 2 * np.cos(longitude + meridian)
    )
