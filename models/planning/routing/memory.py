"""The two functions that the compiler replaces with machine instructions."""

from ctypes import c_int64

from models.planning.routing.tables import Column


def address_of(column: Column, row: int) -> int:
    if row < 0:
        raise IndexError(row)  # Python would count from the end, where compiled code would write outside the column.
    return column.buffer_info()[0] + column.itemsize * row


def store(address: int, value: int) -> None:
    c_int64.from_address(address).value = value
