"""Each station's terrain correction, from what was typed there and from elevation grids."""
