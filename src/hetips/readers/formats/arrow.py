"""Parquet and Feather, which pyarrow decodes. Columns of lists are left out."""

from pathlib import Path

from hetips.readers.libraries import explained, require
from hetips.readers.options import check_shape
from hetips.readers.tables.table import Table, from_dataframe


def read_arrow(path: Path, format: str) -> Table:
    arrow = require(path, "pyarrow.dataset")
    with explained(path, f"a {format.title()} file"):
        # A table in a folder of pieces keeps some of its columns in the folders' names.
        file = arrow.dataset(path.resolve(), format=format, partitioning="hive")
        check_shape(str(path), (file.count_rows(), len(file.schema)))
        plain = [field.name for field in file.schema if not hasattr(field.type, "value_field")]
        table = file.to_table(plain).flatten()
        # Long whole numbers beside a gap would lose their last digits as floats.
        return from_dataframe(table.to_pandas(integer_object_nulls=True), str(path))
