"""Any instrument that is read by eye."""

from tieback.drivers.driver import Driver

DRIVER = Driver(
    name="manual",
    summary="Any instrument read by eye and typed in",
    kind=None,
    evidence="It has no port, so no protocol.",
)
