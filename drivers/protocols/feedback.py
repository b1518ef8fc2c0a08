"""Options shared by the gravimeter drivers that stream a feedback."""

from tieback.drivers.driver import Option, between

STEADY_OPTIONS = {
    "average_s": Option(
        "seconds of feedback in one reading", between(1, 600), 10.0, kinds=("gravimeter",)
    ),
    "steady_mgal": Option(
        "most scatter and creep that count as steady",
        between(1e-4, 1),
        0.005,
        kinds=("gravimeter",),
    ),
}
