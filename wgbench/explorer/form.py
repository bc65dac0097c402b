"""A form for any method, made from its `Params`."""

import typing
from typing import Any, Literal

import ipywidgets as widgets

from wgbench.errors import InvalidValueError
from wgbench.explorer.elements import Line, Remark, menu, on_change, row
from wgbench.parameters import format_value, join_spec
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import configuration, method_class, method_names


class MethodForm(widgets.VBox):
    """`method` is the menu of methods, and `fields` has a control for each parameter."""

    def __init__(self, name: str) -> None:
        self.method = menu("Method", 220, options=method_names(), value=name)
        self.fields: dict[str, Any] = {}
        self._shown: type[Representation] | None = None
        self._summary, self._grid = Line(), row(align="flex-start")
        super().__init__([row(self.method, self._summary), self._grid])
        self.refresh()
        on_change(self.method, self._show_fields)

    @property
    def spec(self) -> str:
        """What the controls say. It may be invalid."""
        defaults = method_class(self.method.value).Params.fields()
        changed = {
            name: control.value
            for name, control in self.fields.items()
            if format_value(control.value) != format_value(defaults[name].default)
        }
        for name, text in changed.items():
            if isinstance(text, str) and (not text.strip() or "," in text):
                fault = "takes one value, without commas" if text.strip() else "is empty"
                default = format_value(defaults[name].default)
                raise InvalidValueError(f"The field {name} {fault}. Its default is {default}.")
        return join_spec(self.method.value, changed)

    def show(self, spec: str) -> None:
        method, params = configuration(spec)
        self.refresh()
        self.method.value = method.name
        for name, value in params.as_dict().items():
            control = self.fields[name]
            control.value = str(value) if isinstance(control, widgets.Text) else value

    def refresh(self) -> None:
        """Take in the methods that were registered, or defined again, since the last time."""
        names, chosen = method_names(), self.method.value
        if list(self.method.options) != names:
            with self.method.hold_trait_notifications():
                self.method.options = names
            self.method.value = chosen if chosen in names else names[0]
        self._show_fields()

    def _show_fields(self) -> None:
        method = method_class(self.method.value)
        if method is self._shown:
            return
        self._shown = method
        self._summary.show((method.__doc__ or "").strip().partition("\n")[0])
        hints = typing.get_type_hints(method.Params)
        # The method's own parameters come before the inherited ones.
        inherited = MethodParameters.fields()
        fields = sorted(method.Params.fields().values(), key=lambda f: f.name in inherited)
        self.fields = {field.name: _control(field, hints[field.name]) for field in fields}
        self._grid.children = [_with_help(self.fields[field.name], field) for field in fields]


def _control(field: Any, hint: Any) -> Any:
    common = {
        "description": field.name,
        "value": field.default,
        "style": {"description_width": "initial"},
        "layout": {"width": "auto"},
    }
    if typing.get_origin(hint) is Literal:
        choices = [(format_value(choice), choice) for choice in typing.get_args(hint)]
        return widgets.Dropdown(options=choices, **common)
    if hint is bool:
        return widgets.Checkbox(indent=False, **common)
    # A number is text too. The widgets for numbers round and clamp without a word, and then the
    # point would not be the one that was asked for.
    return widgets.Text(**common | {"value": str(field.default)})


def _with_help(control: Any, field: Any) -> widgets.VBox:
    low, high = field.metadata.get("low"), field.metadata.get("high")
    limits = [f"{word} {end:,}" for word, end in (("from", low), ("to", high)) if end is not None]
    control.tooltip = " ".join(limits)
    help_line = Remark(style={"font_size": "11px"}, layout={"margin": "0 2px"})
    help_line.show(field.metadata.get("doc", ""), "var(--jp-ui-font-color2)")
    return widgets.VBox([control, help_line], layout={"width": "220px", "margin": "2px 14px 6px 0"})
