"""One module a page. To add a page, write its module and list it here."""

from dashboard.pages import bifurcations, fit, harvesting, lessons, phase, series, solvers

PAGES = (
    series.PAGE,
    phase.PAGE,
    harvesting.PAGE,
    solvers.PAGE,
    bifurcations.PAGE,
    fit.PAGE,
    lessons.PAGE,
)
