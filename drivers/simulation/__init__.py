"""The model world behind the simulators, and the ports they are served on."""
