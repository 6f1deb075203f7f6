"""Parquet and Feather, which pyarrow decodes. Nested columns are left out."""

from pathlib import Path

from hetips.readers.libraries import explained, require
from hetips.readers.options import check_shape
from hetips.readers.tables.table import Table, from_dataframe


def read_arrow(path: Path, format: str) -> Table:
    arrow = require(path, "pyarrow.dataset")
    with explained(path, f"a {format.title()} file"):
        file = arrow.dataset(path.resolve(), format=format)
        check_shape(str(path), (file.count_rows(), len(file.schema)))
        table = file.to_table([field.name for field in file.schema if not field.type.num_fields])
        # Long whole numbers beside a gap would lose their last digits as floats.
        return from_dataframe(table.to_pandas(integer_object_nulls=True), str(path))
