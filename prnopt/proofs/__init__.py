"""Building the proofs that `prnopt/check_proof.py` checks. docs/proofs.md describes them.

Nothing here has to be trusted: a fault can only make a proof fail. Cells are cut with the checker's own exact
geometry, and floats decide only where to cut.

| Part of a proof | Module |
| --- | --- |
| The relaxed problem | `relaxation` |
| Every point is served | `coverage` |
| No placement does with fewer | `bound`, from `rows`, `candidates` and `branching` |
"""
