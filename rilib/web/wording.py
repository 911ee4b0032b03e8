"""Parameters and messages in the words of the site's forms."""

from rilib.model.message import Message

_IRREGULAR_LABELS = {"ri": "RI", "ri_2": "Second RI", "phase_2": "Second phase", "q": "The name", "like": "The name"}
# The parameters of jobs for which the search page or the calculator has a field of the same name.
_FIELDS = (
    *("phase", "window", "source", "scale", "regime", "formula", "derivative", "min_sources", "method", "temperature"),
    *("unit", "ladder_unit", "decimal", "dead_time", "extrapolate", "first_carbon", "drop_marker"),
)


def label(field: str) -> str:
    """A parameter as the forms label it."""
    return _IRREGULAR_LABELS.get(field) or field.replace("_", " ").replace("-", " ").capitalize()


def for_forms(message: str) -> str:
    """It names fields instead of options, and leaves out the advice that no field can follow."""
    if isinstance(message, Message):
        return message.for_form({field: f"“{label(field)}”" for field in _FIELDS})
    return message
