"""A time that is given as an option or in a query."""

from datetime import datetime

from adapters.problems import refusal
from models.port.site import Site
from models.times import Instant, instant


def instant_from(text: str | None, option: str, site: Site) -> Instant | None:
    """ISO 8601; site time unless it has an offset."""
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or not 1971 <= moment.year <= 2999:
        raise refusal(option, f'"{text}" is not a time such as 2027-03-01T04:00')
    return instant(moment, site.zone)
