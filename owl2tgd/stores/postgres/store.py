"""The PostgreSQL store: a schema that several processes may read and load into at once."""

from collections.abc import Iterable, Sequence

from owl2tgd.databases.postgres.address import Address
from owl2tgd.databases.postgres.database import DIALECT, Postgres
from owl2tgd.files.document import Document
from owl2tgd.stores.postgres.load import load
from owl2tgd.stores.postgres.schema import holds_store, record
from owl2tgd.stores.shared_store import SharedStore
from owl2tgd.stores.statements import read_statements
from owl2tgd.stores.store import Progress
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Atom, Predicate

_DEFAULT_SCHEMA = "owl2tgd"


class PostgresStore(SharedStore):
    """The table `owl2tgd` holds the `format`, the `revision`, and under `checked DIGEST` the revision that passed."""

    database: Postgres

    def __init__(self, address: Address, *, write: bool = False) -> None:
        self._schema = address.schema or _DEFAULT_SCHEMA
        database = Postgres(address, search_path=self._schema)
        name, prefix = f"{address.name}?schema={self._schema}", f"{DIALECT.identifier(self._schema)}."
        super().__init__(database, name, prefix, write=write)

    def append(self, documents: Sequence[Document], facts: Iterable[Atom], progress: Progress) -> int:
        with self.database.transaction() as connection:
            return load(connection, self._schema, self.name, read_statements(documents, facts), progress)

    def exists(self) -> bool:
        with self.database.transaction() as connection:
            return holds_store(connection, self._schema, self.name)

    def read_revision(self, deadline: Deadline) -> str:
        return self._read("revision", deadline)

    def read_sizes(self, deadline: Deadline) -> dict[Predicate, int]:
        select = f"SELECT term, arity, facts FROM {self.prefix}predicates JOIN {self.prefix}terms USING (id)"
        rows = self.database.rows(select, deadline=deadline)
        return {Predicate(term[1:-1], arity): facts for term, arity, facts in rows if term[0] == "<"}

    def has_passed(self, revision: str, ontology_digest: str) -> bool:
        return self._read(f"checked {ontology_digest}") == revision

    def record_pass(self, revision: str, ontology_digest: str) -> None:
        with self.database.transaction() as connection:
            record(connection, f"checked {ontology_digest}", revision)
            connection.commit()

    def _read(self, key: str, deadline: Deadline = NEVER) -> str:
        select = f"SELECT value FROM {self.prefix}owl2tgd WHERE key = {DIALECT.string(key)}"
        return "".join(value for (value,) in self.database.rows(select, deadline=deadline))
