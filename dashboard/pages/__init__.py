"""One module a page. To add a page, write its module and list it here."""

from dashboard.pages import phase, series

PAGES = (series.PAGE, phase.PAGE)
