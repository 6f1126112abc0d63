from django import forms


class HoldsResults(forms.Form):
    """A base for forms that hold a scope or an analysis, which must be freed with the request."""

    def __getitem__(self, name: str) -> forms.BoundField:
        """Django would keep each bound field, and it points back at the form."""
        return self.fields[name].get_bound_field(self, name)
