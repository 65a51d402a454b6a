"""Let a result show itself in a notebook."""


class Displayed:
    def _repr_html_(self) -> str:
        # Jupyter asks the object itself, so this one import has to go up a layer.
        from tbn_bridge.report.notebook import notebook_html

        return notebook_html(self)
