"""The resistivity tab's help page."""

HELP_TEXT = """\
Lay out the spacing shown. Type R, or V and I, and press Enter; or, with a
meter on the cable, call the electrodes clear and press F8.

F8      SENDS CURRENT, once. No other key does, and holding it does nothing.
Esc     switches the transmitter off, from any page; it also leaves the plan
PgUp, PgDn  step through the plan        F5  widens MN at the last AB/2
F6      edits the plan: the array, its spacings, and a traverse's move
Ctrl-Z  voids the last reading           F4  enlarges the plot, then the table
F7      changes meter                    A new Name starts a new sounding.

Multimeters: switch on, F8; reverse the current, F8; switch off.
From five spacings on, the line is the curve of the layers shown below it.

negative          leads swapped, or a leak   repeats-disagree  by over 5 %
weak-signal       under 1 mV: widen MN       noisy   the stack scatters over 5 %
too-steep         layers cannot make a curve rise faster than 45°
no-overlap        no AB/2 was read with both the old MN and the new
overlap-jump      the two MN differ by over 20 %, beyond what MN explains
"""
