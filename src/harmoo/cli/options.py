"""What several commands share: options, and exit statuses."""

from pathlib import Path
from typing import Annotated, Any

import typer

FAILED_RUNS, MISTAKE = 1, 2


def option(text: str) -> Any:
    """One with this help."""
    return typer.Option(help=text, show_default=False)


Workers = Annotated[int | None, option("Processes to run on. Default: one for each core.")]
Scheduler = Annotated[str | None, option("Run on the Dask scheduler at this address.")]
Check = Annotated[bool, option("Evaluate stored points again, to find a changed model.")]
Related = Annotated[
    Path | None, option("A CSV or .xlsx file with results of a related model, to guide frugal.")
]
Decimal = Annotated[str | None, option("A file's decimal mark, '.' or ','.")]
Sheet = Annotated[str | None, option("The workbook's sheet. Default: found by its headings.")]
Start = Annotated[Path | None, option("A CSV or .xlsx file of earlier designs, results optional.")]
Assume = Annotated[
    list[str] | None, option("NAME=VALUE: the value of a variable that the file lacks.")
]
Indicators = Annotated[
    str | None,
    option("Further indicators: igd_unscaled, igd_plus_unscaled, hv, epsilon, file.py:name."),
]
HypervolumePoint = Annotated[str | None, option("The reference point of hv, as in 1.1,1.1.")]
