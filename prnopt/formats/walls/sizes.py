"""The sizes by which walls are told from rooms, in metres. docs/plans.md lists them."""

GRID = 1e-6  # Lines are joined on a grid this fine.
HAIR = 1e-4  # Far more than the grid, and far less than anything drawn on purpose.
SMALL_GAP = 0.1  # A gap up to this is a slip of the hand.
LINE_THICKNESS = 0.01  # Of an inner wall that is drawn as one line.
THICKEST_WALL = 0.65  # A space that is mostly narrower is the inside of a wall.
THICKEST_SHELL = 1.0  # The same, for an even band that runs around other spaces.
THICKEST_MASONRY = 1.5  # The same, for strips that make up most of a building's outside.
LARGEST_COLUMN = 1.5
SMALLEST_ROOM = 1.0  # Square metres.
ROOM_WIDTH, ROOM_AREA = 2.0, 5.0  # The smallest space whose loss alone is warned of.
NOOK_WIDTH, NOOK_AREA = 1.2, 2.5  # A smaller space that is not floor is a wall, a column or a duct.
LARGEST_SHAFT = 3.0  # Square metres. A space up to this without a door is no room, if rooms have doors.
SIMPLIFY = 0.004
NARROWEST_GAP = 0.25  # Floor that is narrower is left out.
NARROWEST_SLOT = 0.55  # The same, for long slots and dead ends.
WIDEST_DOOR = 3.0
WIDEST_ENTRANCE = 8.0
LEAF_WIDTHS = (0.5, 1.4)
DOOR_PLAY = 0.15  # How far a door's symbol may be from its doorway.
LOWEST_CEILING = 2.2  # A wall that ends lower is a low wall, which signals may pass over.
