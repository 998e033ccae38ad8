"""The report of a store as it is now, written only if it is not there already."""

import harmoo
from harmoo.study.reporting.findings import Findings
from harmoo.study.reporting.names import claim_folder
from harmoo.study.store import Store

#: Raise this whenever the same store gets another report.
_REVISION = 5


def findings_of(store: Store, anew: bool = False) -> Findings:
    """The findings of an up-to-date report."""
    out, stamp = store.path.parent, f"{harmoo.__version__} {_REVISION} {store.digest()}"
    findings = None if anew else Findings.noted(out, stamp)
    if findings is None:
        from harmoo.study.reporting.report import write_report  # Matplotlib is slow to import.

        claim_folder(out, store.layout())
        findings = write_report(store)
        findings.note(out, stamp)
    return findings
