"""The editor: one page, served on the loopback address, over the public API. docs/editor.md shows its use.

The page only draws and sends edits. A `Session` keeps each state of the work as a `Draft`, from which a
`Work` derives the floor, the problem and the verdict.
"""
