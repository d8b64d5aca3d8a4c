"""The arrangement of LoS areas: the faces within which every point lies in the same areas."""
