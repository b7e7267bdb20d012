"""One person at a browser."""

from urllib.parse import parse_qsl, urlsplit

from benchmarks.servers import wait_until

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}

_SETTLED = """() => document.body.matches('.ready:not(.waiting):not(.working)')
    && [...lab.plots.keys()].every(name => !lab.box(name).checkVisibility() || lab.graph(name)?.data?.length)
    && !document.querySelector('.dash-graph--pending')"""


class User:
    def __init__(self, browser, address, path, **context):
        self.page = browser.new_context(**LAPTOP | context).new_page()
        self.page.set_default_timeout(60_000)
        self.troubles = []
        self.page.on(
            "console",
            lambda message: message.type == "error" and self.troubles.append(message.text),
        )
        self.page.on("pageerror", lambda error: self.troubles.append(error.stack))
        self.page.on(
            "request",
            lambda request: (
                request.url.startswith((address, "data:", "blob:"))
                or self.troubles.append(request.url)
            ),
        )
        self.page.goto(address + path)
        self.settle()

    def settle(self):
        for _ in range(2):
            self.page.wait_for_timeout(120)
            wait_until(lambda: self.page.evaluate(_SETTLED), 120)

    @property
    def keys(self):
        parts = urlsplit(self.page.evaluate("location.href"))
        return dict(parse_qsl(parts.fragment or parts.query, keep_blank_values=True))

    def slot(self, name):
        return self.page.locator(f'[data-slot="{name}"]')

    def box(self, key):
        return self.page.locator(f'[id="box-{key}"]')

    def type(self, key, text):
        self.box(key).fill(text)
        self.box(key).press("Enter")
        self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()
        self.settle()

    def choose(self, key, value):
        self.page.locator(f'[id="select-{key}"]').select_option(value)
        self.settle()

    def tick(self, name):
        self.page.get_by_role("checkbox", name=name).click()
        self.settle()

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()
        self.settle()

    def drag(self, key, shares, between=lambda: None):
        """Holds a slider and moves it to each share of its length. The button stays down."""
        slider = self.page.locator(f'[id="slider-{key}"]')
        slider.scroll_into_view_if_needed()
        place = slider.bounding_box()
        for k, share in enumerate(shares):
            self.page.mouse.move(
                place["x"] + share * place["width"], place["y"] + place["height"] / 2
            )
            if k == 0:
                self.page.mouse.down()
            between()

    def plot(self, name, expression):
        return self.page.evaluate(f"(graph => {expression})(lab.graph('{name}'))")

    def names(self, plot):
        return self.plot(plot, "graph.data.map(trace => trace.name).filter(Boolean)")

    def range(self, plot, axis="x"):
        return self.plot(plot, f"graph._fullLayout.{axis}axis.range")

    def pixel(self, plot, x, y):
        self.page.locator(f'[data-plot="{plot}"]').scroll_into_view_if_needed()
        offsets = f"[['x', {x}], ['y', {y}]].map(([a, v]) => graph.getBoundingClientRect()[a]"
        return self.plot(
            plot,
            offsets
            + " + graph._fullLayout[a + 'axis']._offset + graph._fullLayout[a + 'axis'].c2p(v))",
        )

    def click_at(self, plot, x, y):
        self.page.mouse.move(*self.pixel(plot, x, y))
        self.page.mouse.click(*self.pixel(plot, x, y))
        self.settle()

    def pull(self, plot, start, end):
        self.page.mouse.move(*self.pixel(plot, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(plot, *end), steps=5)
        self.page.mouse.up()
        self.settle()

    def scrolls_sideways(self):
        widths = (
            "[document.documentElement, document.querySelector('main'),"
            " document.querySelector('.side')]"
        )
        return self.page.evaluate(
            f"{widths}.some(each => each.clientWidth && each.scrollWidth > each.clientWidth + 1)"
        )
