"""Options that questions of several families take."""

from decimal import Decimal, InvalidOperation

import click

weight_option = click.option(
    "--weight", metavar="PROPERTY", help="Count each site by this property, such as its customers."
)


def probability(text: str) -> float:
    """A number, or a percentage such as 99.99%."""
    try:
        return float(Decimal(text[:-1]) / 100 if text.endswith("%") else text)
    except (ValueError, InvalidOperation):
        raise ValueError(f"{text!r} is not a probability such as 0.999 or 99.9%.") from None
