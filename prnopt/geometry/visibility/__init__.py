"""LoS areas, which the literature also calls visibility regions: of points, and of whole cells."""
