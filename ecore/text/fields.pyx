"""Find the fields of delimited text, and read its plain numbers.

pandas does this too, but importing it takes many times as long as reading a record does.
"""

import numpy as np

from libc.math cimport NAN, fma
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

ctypedef unsigned char byte

cdef enum:
    # The largest power of ten that is exact in a double.
    EXACT_POWER = 22

# A mantissa from here up has 18 digits, which is more than a double resolves and fits in 63 bits.
cdef uint64_t FULL = 100_000_000_000_000_000

cdef double POWERS[EXACT_POWER + 1]
POWERS[:] = [float(10**k) for k in range(23)]


class UnclosedQuote(ValueError):
    """The text ends inside a quoted field."""


cdef inline bint is_digit(byte c) noexcept nogil:
    return c'0' <= c <= c'9'


cdef inline bint is_blank(byte c) noexcept nogil:
    return c == c' ' or c == c'\t'


cdef double number(const byte* at, const byte* end, byte decimal) noexcept nogil:
    """The value of digits with a sign, a decimal mark and an exponent; else NaN."""
    cdef uint64_t mantissa = 0
    cdef int power = 0, exponent = 0
    cdef bint negative = at[0] == c'-', falling
    cdef double high, value
    cdef const byte* first
    if negative or at[0] == c'+':
        at += 1
    first = at
    while at < end and is_digit(at[0]):
        if mantissa >= FULL:
            return NAN
        mantissa = 10 * mantissa + (at[0] - c'0')
        at += 1
    if at < end and at[0] == decimal:
        first, at = first + 1, at + 1
        while at < end and is_digit(at[0]) and mantissa < FULL:
            mantissa = 10 * mantissa + (at[0] - c'0')
            at, power = at + 1, power - 1
        while at < end and is_digit(at[0]):
            at += 1
    if at <= first:
        return NAN
    if end - at > 1 and end - at < 6 and (at[0] == c'e' or at[0] == c'E'):
        falling = at[1] == c'-'
        at += 1 + (end - at > 2 and (falling or at[1] == c'+'))
        while at < end and is_digit(at[0]):
            exponent = 10 * exponent + (at[0] - c'0')
            at += 1
        power += -exponent if falling else exponent
    if at < end or power > EXACT_POWER or power < -EXACT_POWER:
        return NAN

    high = <double><int64_t>mantissa
    if mantissa >> 53 == 0:
        # Both operands are exact, so the result is correctly rounded.
        value = high * POWERS[power] if power > 0 else high / POWERS[-power]
    elif power > 0:
        return NAN
    else:
        # Add back what the mantissa and the quotient lost in rounding.
        value = high / POWERS[-power]
        value += (
            fma(-value, POWERS[-power], high) + (<int64_t>mantissa - <int64_t>high)
        ) / POWERS[-power]
    return -value if negative else value


cdef class Fields:
    """Some `columns` of a text that ends in a line feed, in the rows that have any of them.

    A `separator` of " " stands for any run of blanks. A field in double quotes may hold separators
    and line feeds. Blanks round a field are no part of it.
    """

    #: For each row, the line that it starts on, from 0, and its number of fields.
    cdef readonly object lines, widths
    cdef readonly Py_ssize_t n_lines
    cdef readonly bint has_multiline_fields
    cdef bytes text
    cdef dict slots
    # Column, row, and the offsets of the field's first byte and of the one after its last.
    cdef int32_t[:, :, ::1] spans
    cdef Py_ssize_t n_rows

    def __init__(self, bytes text not None, str separator, columns):
        if not text.endswith(b"\n") or len(text) >= 2**31:
            raise ValueError("text must end in a line feed and be shorter than 2 GiB")
        self.text = text
        self.slots = {column: slot for slot, column in enumerate(dict.fromkeys(columns))}
        slot_of = np.full(max(self.slots) + 1, -1, np.int32)
        slot_of[list(self.slots)] = np.arange(len(self.slots))
        self.n_lines = np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        self.spans = np.zeros((len(self.slots), self.n_lines, 2), np.int32)
        lines, widths = np.empty((2, self.n_lines), np.int32)
        self.scan(ord(separator), slot_of, lines, widths)
        self.lines, self.widths = lines[:self.n_rows], widths[:self.n_rows]

    cdef int scan(
        self, byte separator, const int32_t[::1] slot_of, int32_t[::1] lines, int32_t[::1] widths
    ) except -1:
        cdef const byte* text = self.text
        cdef Py_ssize_t size = len(self.text), at = 0, start, end, closing, column, row = 0
        cdef int32_t line = 0
        cdef bint by_blanks = separator == c' ', kept
        cdef byte other = c'\t' if by_blanks else separator
        with nogil:
            while at < size:
                lines[row], column, kept = line, 0, False
                while True:
                    while is_blank(text[at]) and (by_blanks or text[at] != separator):
                        at += 1
                    if by_blanks and text[at] == c'\n':
                        break
                    start, closing = at, -1
                    if text[at] == c'"':
                        at += 1
                        # Within quotes, two of them stand for one.
                        while at < size and (text[at] != c'"' or text[at + 1] == c'"'):
                            line += text[at] == c'\n'
                            at += 1 + (text[at] == c'"')
                        if at >= size:
                            raise UnclosedQuote()
                        closing = at
                    while text[at] != separator and text[at] != other and text[at] != c'\n':
                        at += 1
                    if column < slot_of.shape[0] and slot_of[column] >= 0:
                        end = at
                        while end > start and is_blank(text[end - 1]):
                            end -= 1
                        if end == closing + 1 and closing > 0:
                            start, end = start + 1, closing
                        if end > start:
                            self.spans[slot_of[column], row, 0] = <int32_t>start
                            self.spans[slot_of[column], row, 1] = <int32_t>end
                            kept = True
                    column += 1
                    if text[at] == c'\n':
                        break
                    at += 1
                self.has_multiline_fields |= line > lines[row]
                widths[row] = <int32_t>column
                at, line, row = at + 1, line + 1, row + kept
        self.n_rows = row
        return 0

    def __len__(self):
        return self.n_rows

    def filled(self, column):
        """The rows that have something in a column."""
        return np.asarray(self.spans)[self.slots[column], :self.n_rows, 1] > 0

    def numbers(self, column, str decimal="."):
        """A column's values. NaN marks a field that is empty or is anything but a plain number."""
        cdef const int32_t[:, ::1] spans = self.spans[<Py_ssize_t>self.slots[column]]
        cdef const byte* text = self.text
        cdef byte mark = ord(decimal)
        cdef Py_ssize_t row
        result = np.empty(self.n_rows)
        cdef double[::1] values = result
        with nogil:
            for row in range(self.n_rows):
                values[row] = number(text + spans[row, 0], text + spans[row, 1], mark)
        return result

    def texts(self, column, Py_ssize_t most, rows=None):
        """A column's fields, or those in some `rows`, cut to `most` bytes."""
        chosen = np.asarray(self.spans)[self.slots[column], :self.n_rows]
        chosen = chosen if rows is None else chosen[rows]
        cdef const int32_t[:, ::1] spans = chosen
        cdef Py_ssize_t row, width = max(1, min(most, (chosen[:, 1] - chosen[:, 0]).max(initial=0)))
        cdef const byte* text = self.text
        result = np.zeros((len(chosen), width), np.uint8)
        cdef byte[:, ::1] cells = result
        with nogil:
            for row in range(spans.shape[0]):
                memcpy(
                    &cells[row, 0], text + spans[row, 0], min(width, spans[row, 1] - spans[row, 0])
                )
        return result.view(f"S{width}")[:, 0]
