"""The list of examples, or what was written."""

from surebound._files.examples import Examples
from surebound._views.summary import Summary, Table


def summarise(result: Examples) -> Summary:
    if result.files:
        headline = f"Wrote {' and '.join(result.files)}. Next, run: {result.command}"
        return Summary(headline, list(result.examples.values()))
    table = Table(("example", "what it shows"), list(result.examples.items()), "ll")
    return Summary(f"To write an example into this folder, run: {result.command}", [table])
