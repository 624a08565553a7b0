"""The most that one input may hold. Each is far above real use; docs/feeds.md lists them."""

FILE_BYTES = 50_000_000
ROWS = 500_000
COLUMNS = 1_000
ROWS_ABOVE_HEADER = 100
BOXES_A_ROW = 10_000
ID_CHARACTERS = 200
JSON_DEPTH = 32
ARCHIVE_DEPTH = 3
FILES_IN_ARCHIVE = 100
UNPACKED_BYTES = 400_000_000
WORKBOOK_MEMORY_BYTES = 2_000_000_000
WORKBOOK_SECONDS = 120
YEARS = range(2000, 2100)

TOO_LARGE = f"the file is larger than {FILE_BYTES // 10**6} MB: split it"
TOO_MANY_ROWS = f"the file has more than {ROWS:,} rows: split it"
