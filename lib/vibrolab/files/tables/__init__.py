"""Reading a mass-elastic table. Every filled cell is read into the model, known to be harmless, or reported.

The way through, which ``reading.py`` follows:

1. ``delimited`` and ``workbooks/`` turn a file into a ``sheet`` of cells with their addresses.
2. ``header`` and ``layout`` find its lists, with ``headings`` to say what each heading means; ``choosing`` takes those
   that make the driveline.
3. ``selection`` picks the columns to read, and ``entries`` and ``records`` bring their figures into SI.
4. Each step claims its cells in the ``ledger``. What is left is judged by ``unread`` and ``remarks``.
5. ``speeds``, ``stations`` and ``links`` work out what is joined to what, and ``joining`` builds the driveline.

``series`` reads the simpler kind of table that is only columns of numbers, such as a pressure curve, and
``channels`` an instrument's recording.
"""

from .channels import TIME, Channel, Channels, channels_from_text, channels_on
from .choices import OWN_HEADINGS, Choices, Columns
from .delimited import from_text
from .ledger import Ledger, Offer
from .reading import to_driveline
from .series import Series, series_from_text, series_on
from .vocabulary import has_known_words
from .workbooks import WORKBOOKS, from_workbook, only_sheet

__all__ = [
    "OWN_HEADINGS", "TIME", "WORKBOOKS", "Channel", "Channels", "Choices", "Columns", "Ledger", "Offer", "Series",
    "channels_from_text", "channels_on", "from_text", "from_workbook", "has_known_words", "only_sheet",
    "series_from_text", "series_on", "to_driveline",
]  # fmt: skip
