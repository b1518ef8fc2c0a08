"""Taking resistivity readings: the plan, the entry form and the transmitter."""
