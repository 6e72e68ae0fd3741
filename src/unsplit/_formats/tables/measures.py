"""Columns that are set against each other, brought to one unit."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from unsplit._formats.ledger import note
from unsplit._formats.tables.fields import OPTIONS, Fields
from unsplit._formats.text.messages import shown
from unsplit._formats.text.units import parse_unit, priced_per, ratio_of
from unsplit._model.network.values import Reading
from unsplit._model.numbers import Rationals, short_text, times


class Standard(NamedTuple):
    """The field whose unit the others of its kind take: the demand for loads, or the delay."""

    fields: Fields
    key: str

    @property
    def unit(self) -> str:
        return self.fields.unit(self.key)

    def convert(self, reading: Reading, fields: Fields, key: str, usual: str = "") -> Reading:
        """A field's reading in this unit. It is in the `usual` one if it states none."""
        own, name = fields.unit(key) or usual, shown(self.fields.names.get(self.key))
        factor = ratio_of(own, self.unit)
        kinds = {unit.kind for unit in map(parse_unit, (own, self.unit)) if unit}
        if factor is None and self.key != "delay" and kinds & {"time", "length"}:
            return reading  # `Capacity (min)` is the least, and `Demand (day)` is daily
        if factor is not None:
            if factor != 1:
                cause = f"is converted from {own} to {self.unit}, the unit of {name}"
                note(f"{fields.place(key)}: {cause}, by a factor of {short_text(factor)}")
            return _scaled(reading, factor)
        cause = f"is in {own}, but {name} is in {self.unit}"
        if not (_is_chosen(fields, key) or _is_chosen(self.fields, self.key)):
            advice = f"name the column that is meant with {OPTIONS[self.key]}"
            raise fields.error(f"{cause}: {advice}, which then counts as it is", key)
        note(f"{fields.place(key)}: {cause}; the numbers are compared as they are")
        return reading

    def convert_price(self, reading: Reading, fields: Fields, key: str) -> Reading:
        """A cost per tonne as one per kilogram, if loads are in kilograms."""
        per = priced_per(fields.unit(key)) or priced_per(str(fields.names.get(key)))
        factor = ratio_of(self.unit, per)
        if factor is None:
            note(f"{fields.place(key)}: is per {per}, but is charged for each {self.unit}")
        elif factor != 1:
            note(f"{fields.place(key)}: is converted from a cost per {per} to one per {self.unit}")
        return _scaled(reading, factor or Fraction(1))


def _is_chosen(fields: Fields, key: str) -> bool:
    return key in fields.overridden or key in fields.schema.chosen


def _scaled(reading: Reading, factor: Fraction) -> Reading:
    if factor == 1:
        return reading
    ints, scale = reading.column.ints, reading.column.scale
    column = Rationals(times(ints, factor.numerator), scale * factor.denominator)
    return reading._replace(column=column.reduced())
