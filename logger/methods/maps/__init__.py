"""From station values to a kriged, filtered grid."""
