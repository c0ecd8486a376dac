"""A `postgresql://` URL to what libpq connects with, the schema, and a name that is safe to show."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from owl2tgd.errors import InputError

# With an @ anywhere else, libpq takes part of a password for the host or the database, and names that in its errors.
_ONE_READING = re.compile(r"postgres(ql)?://([^@/?\0]*@)?[^@\0]*")
_MAX_NAME_BYTES = 63


@dataclass(frozen=True, slots=True)
class Address:
    name: str
    schema: str | None
    parameters: Mapping[str, str] = field(repr=False)


def read_address(url: str) -> Address:
    """The parameter `schema` is ours, and all others are libpq's.

    >>> read_address("postgresql://ann:secret@db.example.org:5433/kg?schema=people&sslmode=require")
    Address(name='postgresql://db.example.org:5433/kg', schema='people')
    """
    if not _ONE_READING.fullmatch(url):
        raise _malformed()
    start, _, query = url.partition("?")
    options = [option for option in query.split("&") if option]
    schemas = [unquote(option.removeprefix("schema=")) for option in options if option.startswith("schema=")]
    others = "&".join(option for option in options if not option.startswith("schema="))
    try:
        parameters = {key: str(value) for key, value in conninfo_to_dict(f"{start}?{others}").items()}
    except (psycopg.Error, UnicodeError):
        raise _malformed() from None
    host, port, database = (parameters.get(key, "") for key in ("host", "port", "dbname"))
    if not re.fullmatch("[0-9,]*", port):
        raise _malformed()
    schema = schemas[-1] if schemas else None
    if schema is not None and not (schema.isprintable() and 0 < len(schema.encode()) <= _MAX_NAME_BYTES):
        raise InputError(f"the name of a schema must be printable text of 1 to {_MAX_NAME_BYTES} bytes")
    return Address(f"postgresql://{host}{port and ':'}{port}/{database}", schema, parameters)


def _malformed() -> InputError:
    """The URL is not repeated, as there is no telling which part of it is the password."""
    return InputError(
        "the PostgreSQL URL is malformed, or has an unknown parameter",
        hint="write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with any @ / ? % in a part as %40 %2F %3F %25",
    )
