"""The built-in models. Each is one TOML file in this folder; its name is the model's id."""

import dataclasses
import tomllib
from importlib.resources import files
from typing import Any

from models.model import About, Model, Preset, Quantity, Scaling, parse
from models.values import Frozen

GROUPS = (
    "Predator and prey",
    "Classroom studies",
    "One species",
    "Other interactions",
    "Three species",
)


def _pair(bounds: list[float]) -> tuple[float, float]:
    return float(bounds[0]), float(bounds[1])


def _preset(entry: dict[str, Any]) -> Preset:
    entry["values"] = Frozen(entry.get("values", {}))
    entry["starts"] = tuple(tuple(map(float, start)) for start in entry.get("starts", []))
    entry["window"] = Frozen({name: _pair(ends) for name, ends in entry.get("window", {}).items()})
    return Preset(**entry)


def _load(text: str) -> Model:
    entry = tomllib.loads(text)
    model = parse(entry.pop("equations"))
    entry["quantities"] = Frozen(
        {
            name: Quantity(each["meaning"], each.get("unit", ""), _pair(each["range"]))
            for name, each in entry["quantities"].items()
        }
    )
    entry["presets"] = Frozen(
        {name: _preset(each) for name, each in entry.get("presets", {}).items()}
    )
    entry["solution"] = Frozen(entry.get("solution", {}))
    if scaling := entry.get("scaling"):
        entry["scaling"] = Scaling(
            scaling["equations"], Frozen(scaling["units"]), Frozen(scaling["parameters"])
        )
    return dataclasses.replace(model, about=About(**entry))


def _catalog() -> Frozen[Model]:
    paths = [path for path in files(__name__).iterdir() if path.name.endswith(".toml")]
    models = {path.name.removesuffix(".toml"): _load(path.read_text("utf-8")) for path in paths}
    order = sorted(
        models,
        key=lambda name: (
            GROUPS.index(models[name].about.group),
            len(models[name].parameters),
            name,
        ),
    )
    return Frozen({name: models[name] for name in order})


CATALOG = _catalog()
