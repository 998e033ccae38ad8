"""Files without a header, whose comments say how many columns of each kind they have."""

import re
from typing import NamedTuple

from harmoo.files.reading.sheet import Sheet


class Declared(NamedTuple):
    """Columns, by their positions."""

    objectives: list[int]
    #: These are 0 for a feasible point.
    violations: list[int]


def declared_in(sheet: Sheet) -> Declared:
    """What the MOEA Framework's or Deb's comments declare, if the sheet has those."""
    text = "\n".join(sheet.preamble)
    # Deb's rows start with the objectives, and end with the violation, the rank and the crowding.
    if (found := re.search(r"# of objectives = (\d+)", text)) and int(found[1]) <= sheet.width:
        has_violation = "constr_violation" in text and sheet.width >= int(found[1]) + 3
        return Declared(list(range(int(found[1]))), [sheet.width - 3] if has_violation else [])
    kinds = "Variables", "Objectives", "Constraints"
    counts = dict(re.findall(rf"^#\s*(?:NumberOf)?({'|'.join(kinds)})\s*=\s*(\d+)", text, re.M))
    n_var, n_obj, n_constraints = (int(counts.get(kind, 0)) for kind in kinds)
    if not 0 < n_obj <= sheet.width:
        return Declared([], [])
    end = (n_var if n_var + n_obj <= sheet.width else 0) + n_obj
    violations = range(end, end + n_constraints) if end + n_constraints <= sheet.width else ()
    return Declared(list(range(end - n_obj, end)), list(violations))
