"""The store as Parquet files in a folder, loaded and queried by Spark SQL."""

from importlib import import_module

from owl2tgd.databases.database import first_line
from owl2tgd.errors import StoreError
from owl2tgd.stores.store import Store


def open_spark(target: object, *, write: bool = False) -> Store:
    """The target is a `spark:` URL or a `SparkSession`."""
    try:
        import_module("pyspark.sql")
    except ImportError as error:
        raise StoreError(
            f"Spark needs pyspark ({first_line(error)}); run `pip install '.[spark]'` in the clone"
        ) from None
    from owl2tgd.stores.spark.store import SparkStore

    return SparkStore(target, write=write)
