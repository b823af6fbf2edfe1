"""From a file's bytes, or a data frame, to columns of dates and numbers.

`open_table` unpacks and decodes a file, splits it into rows of cells, and finds the table and its
header among them. The caller chooses columns, whose meaning this package does not know. `Rows` then
reads those columns, and accounts for every row that it cannot read.
"""

from ._check_rows import Rows
from ._date_headings import DATE_HEADINGS, TIME_HEADINGS, is_date_heading
from ._find_missing_codes import USUAL_CODES, Missing, suspected_codes
from ._find_table import Column
from ._group_cells import BadCells, CellError, plain
from ._match_names import Role, Vocabulary, folded, tidy, words
from ._open_table import open_table
from ._parse_dates import DAY, DAYFIRST_OPTION, Dates, is_date, parse_dates
from ._parse_numbers import CURRENCY, Numbers, is_currency, is_number, rough_numbers
from ._recognize_date_numbers import DateCode, date_code, unlabelled_code
from ._report_bad_rows import BadRows, bad_row_count, described, is_few, refusal
from ._table import Options, Table
from ._word_messages import counted, extended, listed, quoted

__all__ = [
    "CURRENCY",
    "DATE_HEADINGS",
    "DAY",
    "DAYFIRST_OPTION",
    "TIME_HEADINGS",
    "USUAL_CODES",
    "BadCells",
    "BadRows",
    "CellError",
    "Column",
    "DateCode",
    "Dates",
    "Missing",
    "Numbers",
    "Options",
    "Role",
    "Rows",
    "Table",
    "Vocabulary",
    "bad_row_count",
    "counted",
    "date_code",
    "described",
    "extended",
    "folded",
    "is_currency",
    "is_date",
    "is_date_heading",
    "is_few",
    "is_number",
    "listed",
    "open_table",
    "parse_dates",
    "plain",
    "quoted",
    "refusal",
    "rough_numbers",
    "suspected_codes",
    "tidy",
    "unlabelled_code",
    "words",
]
