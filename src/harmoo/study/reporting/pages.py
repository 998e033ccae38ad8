"""HTML pages from the package's templates."""

from typing import Any

import jinja2

from harmoo.study.reporting.text import in_groups, number, p_value


def render(template: str, **values: Any) -> str:
    """Fill a template; all text is escaped."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("harmoo.study.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(number=number, p_value=p_value, in_groups=in_groups)
    return pages.get_template(template).render(**values)
