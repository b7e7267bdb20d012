"""Numbers and names as they appear in sentences, tables and axis titles."""

import math
from collections.abc import Iterable, Sequence

from models import Model
from models.language.printing import as_symbol as as_symbol


def number(value: float, digits: int = 4) -> str:
    """Plain from 0.0001 to ten million, else like 3.9e-25, which is also how to type it."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if 1e4 <= abs(value) < 1e7:
        text = f"{value:,.{max(0, digits - len(str(int(abs(value)))))}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        mantissa, _, power = f"{value + 0.0:.{digits}g}".partition("e")
        is_plain = power and 0 < int(power) < 4
        text = (
            f"{float(f'{mantissa}e{power}'):g}"
            if is_plain
            else f"{mantissa}e{int(power)}"
            if power
            else mantissa
        )
    return "−" + text[1:] if text[0] == "-" else text


def complex_number(value: complex, digits: int = 7, both: bool = False) -> str:
    """With `both`, the value and its conjugate."""
    if not value.imag:
        return number(value.real, digits)
    sign = "±" if both else "+" if value.imag > 0 else "−"
    imaginary = f"{number(abs(value.imag), digits)}i"
    return (
        f"{number(value.real, digits)} {sign} {imaginary}"
        if value.real
        else sign.strip("+") + imaginary
    )


def point(values: Iterable[float], digits: int = 4) -> str:
    parts = [number(value, digits) for value in values]
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"


def assignment(name: str, value: float, digits: int = 4) -> str:
    """ "x = 1.5", kept on one line."""
    return f"{as_symbol(name)}\u00a0=\u00a0{number(value, digits)}"


def percent(share: float, digits: int = 3) -> str:
    return f"{number(100 * share, digits)}%"


def listing(items: Sequence[str], word: str = "and") -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def duration(model: Model, value: float, digits: int = 4) -> str:
    text, unit = number(value, digits), model.about.time_unit or "time units"
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def title(model: Model, name: str) -> str:
    """For headings and legends: "Prey", or the symbol if the model gives no meaning."""
    return model.about.quantity(name).meaning or as_symbol(name)


def noun(model: Model, name: str) -> str:
    """For the middle of a sentence."""
    meaning = model.about.quantity(name).meaning
    return meaning[0].lower() + meaning[1:] if meaning else as_symbol(name)


def axis_title(model: Model, name: str) -> str:
    quantity = model.about.quantity(name)
    text = f"{quantity.meaning}, {as_symbol(name)}" if quantity.meaning else as_symbol(name)
    return f"{text} ({quantity.unit})" if quantity.unit else text


def time_title(model: Model) -> str:
    return f"Time ({model.about.time_unit})" if model.about.time_unit else "Time"
