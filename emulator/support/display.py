"""Lets an object show itself in a notebook, without knowing who draws it."""

DRAWN_BY: dict[str, str] = {}
"""For each class's name, the function that gives its HTML, as `module:function`."""


class Displayed:
    def _repr_html_(self) -> str:
        from pkgutil import resolve_name

        name = next(kind.__name__ for kind in type(self).__mro__ if kind.__name__ in DRAWN_BY)
        html: str = resolve_name(DRAWN_BY[name])(self)
        return html
