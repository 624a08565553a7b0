"""The public API: all that a plugin should import. The other packages may change from one version to the next."""

from itt_dispatcher import _checkout  # noqa: F401  # isort: skip

from adapters.document import Document, Table, table_of_records
from adapters.io.atomic_write import write_atomically
from adapters.io.safe_csv import csv_bytes
from adapters.io.secret import SecretName, read_secret
from adapters.problems import InputRefused, Problem, refusal
from adapters.protocols import AdapterOptions, Batch, Declined, Delivery, Publisher, Reader, Source, Unreachable

__all__ = [
    "AdapterOptions",
    "Batch",
    "Declined",
    "Delivery",
    "Document",
    "InputRefused",
    "Problem",
    "Publisher",
    "Reader",
    "SecretName",
    "Source",
    "Table",
    "Unreachable",
    "csv_bytes",
    "read_secret",
    "refusal",
    "table_of_records",
    "write_atomically",
]
