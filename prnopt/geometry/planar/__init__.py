"""Plane geometry that does not involve sight.

- `primitives`: compiled tests and measures on points, lines and convex polygons.
- `triangles`: cutting a region into triangles, and those into smaller ones.
- `convex_pieces`: cutting a polygon into few convex ones.
- `grid`: finding the points or triangles near a position.
- `offset`: moving a floor's walls back by the tolerance.
"""
