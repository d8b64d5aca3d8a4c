"""Geometry that knows nothing of requirements or solvers.

- `planar`: points, convex polygons, triangulations, grids and polygon offsets.
- `visibility`: the LoS areas (visibility regions) of points and of cells, past walls and low obstacles.
- `arrangement`: the faces into which many LoS areas cut a cell, and what can be read off them.
"""
