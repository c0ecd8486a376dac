import bz2
import gzip
import io
import lzma
import random
import sys
import zipfile
from itertools import pairwise

import pytest

from owl2tgd.errors import InputError, LimitError, ReasonerWarning
from owl2tgd.files import limits
from owl2tgd.files.imports import read_closure
from owl2tgd.files.sources import documents, read_text
from owl2tgd.files.unpack import BLOCK_BYTES, File, read_bytes
from rewrite.spelling import OWL
from tests.owl2tgd.files.reading import CAFE, CAFE_FACT, read

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

pytestmark = pytest.mark.filterwarnings("error")


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


STREAMS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstd.compress}
PACKINGS = {**STREAMS, "zip": lambda data: zipped({"dump/": "", "dump/a": data, "__MACOSX/dump/._a": "x"})}
TEXT = b"<http://e/a> <http://e/b> <http://e/c> .\n" * 50


@pytest.mark.parametrize("kind", PACKINGS)
def test_content_tells_the_packing_of_any_file(save, kind):
    for syntax, text in CAFE.items():
        assert documents(save(PACKINGS[kind](text.encode("utf-16"))))[0].syntax is syntax
    assert CAFE_FACT in read(io.BytesIO(PACKINGS[kind](text.encode())))
    assert read_text(save(PACKINGS[kind](b"ASK {}\r\n"))) == "ASK {}\n"


@pytest.mark.parametrize("kind", STREAMS)
def test_streams_that_follow_one_another_are_one_file(save, kind):
    data = random.Random(1).randbytes(20_000) * 15
    cuts = [0, 1, 1, 30_000, BLOCK_BYTES, len(data)]
    path = save(b"".join(STREAMS[kind](data[start:end]) for start, end in pairwise(cuts)))
    assert list(read_bytes(File(path, "a"))) == [data[:BLOCK_BYTES], data[BLOCK_BYTES:]]


@pytest.mark.parametrize("kind", PACKINGS)
def test_a_file_that_is_cut_short_is_refused(save, kind):
    with pytest.raises(InputError, match=f"the {kind} file is (truncated|damaged)"):
        read(save(PACKINGS[kind](TEXT)[:-12]))


@pytest.mark.parametrize("kind", STREAMS)
def test_a_damaged_later_stream_is_not_passed_over(save, kind):
    with pytest.raises(InputError, match=f"the {kind} file is damaged"):
        read(save(STREAMS[kind](TEXT) + b"X" + STREAMS[kind](TEXT)[1:]))


@pytest.mark.parametrize("kind", PACKINGS)
def test_a_file_that_expands_too_far_is_refused(save, monkeypatch, kind):
    monkeypatch.setattr(limits, "UNPACKED_ALLOWANCE", limits.MIB // 2)
    with pytest.raises(LimitError, match="expands to over 300 times"):
        read(save(PACKINGS[kind](b" " * limits.MIB)))


def test_a_zip_file_of_several_is_read_as_a_folder(save):
    main = f"<> <{OWL}imports> <sub/b.ttl> . _:x <http://e/p> 1 ."
    path = save(zipped({"a.ttl": main, "sub/b.ttl": "_:x <http://e/p> 2 .", "README": "Hello"}), "all.zip")
    with pytest.warns(ReasonerWarning, match="all.zip: skipped README"):
        closure = read_closure(path)
    assert [part.document.name for part in closure.parts] == [f"{path}/a.ttl", f"{path}/sub/b.ttl"]
    assert closure.warnings == []
    assert len({part.triples[-1][0] for part in closure.parts}) == 2
    with pytest.raises(InputError, match="holds 3 files, and one is wanted"):
        read_text(path)


def test_a_folder_gives_its_compressed_files(save):
    for name, kind in {"a.nt.bz2": "bzip2", "b.nt.xz": "xz", "c.nt.zst": "zstd", "d.nt.zip": "zip"}.items():
        path = save(PACKINGS[kind](TEXT), name)
    assert [document.size for document in documents(path.parent)] == [len(TEXT)] * 4
