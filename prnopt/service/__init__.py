"""What "served" means. The verifier, the search and the bounds all ask this package.

A point is served if it sees a well-separated group of PRNs (`groups`), and the PRNs that it sees meet every
further criterion of the requirement (`criteria`). `rule` joins the two.

| Question | Module |
| --- | --- |
| Do these PRNs serve this point, and if not, how far short are they? | `rule` |
| Do these PRNs serve all of this cell? | `coverage` |
| What must any deployment have in sight of this witness? | `witnesses` |
| Can this point be served at all? | `servability` |
| Where can this PRN move, with nothing lost? | `mounting_areas` |

`scene` holds a problem's geometry and its rule, and is what the other packages pass around.
"""
