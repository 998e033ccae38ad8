"""HTML pages from templates."""

from typing import Any

import jinja2

from harmoo.files.writing.text import in_groups, number, p_value


def render(package: str, template: str, **values: Any) -> str:
    """Fill one of a package's templates, which may extend `page.html`. All text is escaped."""
    pages = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(x) for x in (package, "harmoo.files.writing")]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(number=number, p_value=p_value, in_groups=in_groups)
    return pages.get_template(template).render(**values)
