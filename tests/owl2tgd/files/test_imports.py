import gzip
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from owl2tgd.errors import InputError, LimitError, ReasonerWarning
from owl2tgd.files import limits
from owl2tgd.files.imports import read_closure
from rewrite.spelling import OWL
from tests.owl2tgd.files.reading import functional, manchester, obo, owlxml, rdfxml


def ontology(iri, *imports):
    return f"<{iri}> a <{OWL}Ontology> .\n" + "".join(f"<{iri}> <{OWL}imports> <{each}> .\n" for each in imports)


def catalog(entries):
    return f'<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'


def names(source, **options):
    closure = read_closure(source, **options)
    assert closure.warnings == []
    return [part.document.name.rpartition("/")[2] for part in closure.parts]


def warning(source, **options):
    closure = read_closure(source, **options)
    assert len(closure.parts) == len(closure.warnings) == 1
    return closure.warnings[0]


@pytest.fixture
def root(save):
    return save(ontology("http://e/root", "http://e/upper"), "root.owl")


@pytest.mark.parametrize(
    "entries",
    [
        '<group id="Folder" xml:base=""><uri id="x" name="http://e/upper" uri="my%20imports/upper"/></group>',
        '<uri name="http://e/upper#" uri="my imports\\upper"/>',
        '<group xml:base="my%20imports/"><uri name="http://e/upper" uri="upper"/></group>',
        '<rewriteURI uriStartString="http://e/" rewritePrefix="my%20imports/"/>',
        '<nextCatalog catalog="catalog-v001.xml"/><nextCatalog catalog="my%20imports/next.xml"/>',
    ],
)
def test_the_catalog_of_the_folder_is_followed(save, root, entries):
    save(ontology("http://e/another-name"), "my imports/upper")
    save(catalog('<uri name="http://e/upper" uri="upper"/>'), "my imports/next.xml")
    save(catalog(entries), "catalog-v001.xml")
    assert names(root) == ["root.owl", "upper"]


def test_a_given_catalog_comes_before_that_of_the_folder_and_that_before_neighbours(save, root):
    for name in ("near.owl", "sub/listed.owl", "far/given.owl"):
        save(ontology("http://e/upper"), name)
    assert names(root)[1] == "near.owl"
    save(catalog('<uri name="http://e/upper" uri="sub/listed.owl"/>'), "catalog-v001.xml")
    assert names(root)[1] == "listed.owl"
    given = save(catalog('<uri name="http://e/upper" uri="given.owl"/>'), "far/mine.xml")
    assert names(root, catalog=given)[1] == "given.owl"


def test_a_bad_catalog_is_an_error(save, root):
    with pytest.raises(InputError, match=r"other.xml:1: invalid XML|other.xml:1: the file ends"):
        read_closure(root, catalog=save("<catalog>", "other.xml"))
    with pytest.raises(InputError, match="not an XML catalog"):
        read_closure(root, catalog=save(rdfxml(""), "other.xml"))
    with pytest.raises(InputError, match=r"absent\.xml: cannot be read"):
        read_closure(root, catalog=root.with_name("absent.xml"))


@pytest.mark.parametrize(
    "text",
    [
        "Ontology(<http://e/upper/>)",
        "Ontology(<http://e/v> <http://e/upper>)",
        "Ontology: <http://e/upper>",
        f'<Ontology xmlns="{OWL}" ontologyIRI="http://e/upper"/>',
        rdfxml(f'<Ontology xmlns="{OWL}" rdf:about="upper"/>'),
        gzip.compress(ontology("http://e/upper").encode("utf-16"), mtime=0),
    ],
    ids=range(6),
)
def test_a_neighbour_is_found_by_what_it_declares_among_files_of_any_kind(save, root, text):
    save("<html>Ontology upper</html>", "a page.owl")
    save("Ontology( upper", "broken.owl")
    save(ontology("http://e/sibling", "http://e/upper") + f"<http://e/upper> a <{OWL}Ontology> .", "sibling.owl")
    save(text, "z.owl")
    assert names(root) == ["root.owl", "z.owl"]


@pytest.mark.parametrize(
    "text",
    [
        functional("Import(<http://e/upper>)"),
        manchester("Import: <http://e/upper>"),
        owlxml("<Import>http://e/upper</Import>"),
        obo("import: http://e/upper"),
        obo("import: z.owl"),
        ontology("http://e/root", "z.owl"),
    ],
)
def test_every_syntax_can_import(save, text):
    save(ontology("http://e/upper"), "z.owl")
    assert names(save(text, "root.owl")) == ["root.owl", "z.owl"]


@pytest.mark.parametrize("place", ["up", "http://purl.obolibrary.org/obo/up.obo"])
def test_obo_ontologies_are_found_by_their_library_names(save, place):
    save(obo("ontology: up"), "z.obo")
    assert names(save(obo(f"ontology: root\nimport: {place}"), "root.obo")) == ["root.obo", "z.obo"]


def test_cycles_and_diamonds_read_each_file_once(save):
    save(ontology("http://e/b", "http://e/d", "http://e/a"), "b.owl")
    save(ontology("http://e/c", "http://e/d#", "c.owl"), "c.owl")
    save(ontology("http://e/d", "a.owl", OWL), "d.owl")
    path = save(ontology("http://e/a", "http://e/b", "http://e/c"), "a.owl")
    assert names(path) == ["a.owl", "b.owl", "c.owl", "d.owl"]
    with path.open("rb") as file:
        assert names(file) == ["a.owl", "b.owl", "c.owl", "d.owl"]


def test_an_import_may_be_among_the_sources(save, root):
    assert names([root, save(ontology("http://e/upper"), "far/u.owl"), root]) == ["root.owl", "u.owl"]


def test_an_unresolved_import_is_a_warning_that_says_why(save, root):
    assert warning(root).startswith(f"{root}: the import <http://e/upper> is left out, as no local file holds it")
    assert "--fetch-imports" in warning(root)
    save(ontology("http://e/else"), "upper.owl")
    assert "upper.owl is the ontology <http://e/else>" in warning(root)
    save("\n:a :b :c .", "upper.owl")
    assert "upper.owl:2:1: unknown prefix" in warning(root)
    save(catalog('<uri name="http://e/upper" uri="gone.owl"/>'), "catalog-v001.xml")
    assert "gone.owl does not exist" in warning(root)


def test_an_error_in_an_imported_file_names_that_file(save):
    save("\n:a :b :c .", "broken.ttl")
    with pytest.raises(InputError, match=r"broken\.ttl:2"):
        read_closure(save(ontology("http://e/root", "broken.ttl")))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, headers, body = self.server.pages.get(self.path, (404, {}, b""))
        if status is None:
            self.server.released.wait(10)
            return
        self.send_response(status)
        for key, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(key, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.pages, server.asked, server.released = {}, [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.released.set()
        server.shutdown()


@pytest.fixture
def importer(save, server):
    return save(ontology("http://e/root", server.url + "/a"))


def test_downloads_happen_only_on_request(server, importer):
    server.pages = {
        "/a": (303, {"Location": "/v1/a"}, b""),
        "/v1/a": (200, {}, ontology("http://e/a", "café").encode()),
        "/v1/caf%C3%A9": (200, {}, gzip.compress(f"Ontology(Import(<{server.url}/a>))".encode())),
    }
    assert "--fetch-imports" in warning(importer)
    assert server.asked == []
    assert names(importer, fetch=True) == ["my file.owl", "a", "café"]
    assert server.asked == list(server.pages)


def test_a_local_copy_saves_the_download(save, server, importer):
    save(ontology(server.url + "/a"), "copy.owl")
    assert (names(importer, fetch=True)[1], server.asked) == ("copy.owl", [])


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ((404, {}, b""), "HTTP Error 404"),
        ((200, {}, b"<html><title>Sign in</title>"), 'an HTML page titled "Sign in"'),
        ((200, {}, b"\n:a :b :c ."), "line 2 of the download is wrong: unknown prefix"),
        ((200, {"Content-Length": 99}, b"# start"), "cut short"),
        ((302, {"Location": "/a"}, b""), "HTTP Error 302"),
    ],
)
def test_a_failed_download_is_a_warning_with_its_cause(server, importer, page, cause):
    server.pages["/a"] = page
    assert cause in warning(importer, fetch=True)


def test_a_download_cannot_import_a_local_file(save, server, importer):
    private = save(ontology("http://e/private"), "far/private.owl")
    server.pages["/a"] = 200, {}, ontology("http://e/a", private.as_uri()).encode()
    closure = read_closure(importer, fetch=True)
    assert len(closure.parts) == 2
    assert "private.owl> is left out" in closure.warnings[0]


@pytest.mark.parametrize(
    ("limit", "value", "page", "cause"),
    [
        ("DOWNLOAD_BYTES", limits.MIB, (200, {"Content-Length": 2 * limits.MIB}, b"#"), "is over 1 MiB"),
        ("DOWNLOAD_SECONDS", 0.2, (None, {}, b""), "took over 0.2 seconds"),
        ("DOWNLOADS", 1, (200, {}, ontology("http://e/a", "b").encode()), "over 1 downloads"),
    ],
)
def test_downloads_have_limits(server, importer, monkeypatch, limit, value, page, cause):
    monkeypatch.setattr(limits, limit, value)
    server.pages["/a"] = page
    with pytest.raises(LimitError, match=cause):
        read_closure(importer, fetch=True)


@pytest.mark.parametrize(
    "entries",
    [
        '<rewriteURI uriStartString="http://e/" rewritePrefix="wrong/"/><uri name="http://e/upper" uri="right/upper"/>',
        '<uri name="http://e/upper#" uri="wrong/upper"/><uri name="http://e/upper" uri="right/upper"/>',
        '<system systemId="http://e/upper" uri="wrong/upper"/><uri name="http://e/upper" uri="right/upper"/>',
        '<uriSuffix uriSuffix="r" uri="wrong/upper"/><rewriteURI uriStartString="http://e/" rewritePrefix="right/"/>',
        '<uriSuffix uriSuffix="per" uri="wrong/upper"/><uriSuffix uriSuffix="/upper" uri="right/upper"/>',
        '<nextCatalog catalog="wrong.xml"/><rewriteSystem systemIdStartString="http://e/" rewritePrefix="right/"/>',
        '<nextCatalog catalog="wrong.xml"/><delegateURI uriStartString="http://e/" catalog="right.xml"/>',
        '<delegateURI uriStartString="http:" catalog="wrong.xml"/>'
        '<delegateURI uriStartString="http://e" catalog="on.xml"/>',
        '<nextCatalog catalog="absent.xml"/><nextCatalog catalog="on.xml"/><nextCatalog catalog="wrong.xml"/>',
        '<x:a xmlns:x="urn:x"><uri name="http://e/upper" uri="wrong/upper"/></x:a><nextCatalog catalog="right.xml"/>',
    ],
)
def test_a_catalog_is_searched_in_the_order_of_the_standard(save, root, entries):
    for folder in ("right", "wrong"):
        save(ontology("http://e/upper"), f"{folder}/upper")
        save(catalog(f'<uri name="http://e/upper" uri="{folder}/upper"/>'), f"{folder}.xml")
    save(catalog('<nextCatalog catalog="on.xml"/><nextCatalog catalog="right.xml"/>'), "on.xml")
    save(catalog(entries), "catalog-v001.xml")
    assert read_closure(root).parts[1].document.path.parent.name == "right"


def test_two_files_that_declare_one_import_are_both_named(save, root):
    save(ontology("http://e/upper"), "a.owl")
    save(functional("<http://e/upper> <http://e/upper/2>"), "b.ofn")
    save(ontology("http://e/other", "http://e/upper"), "c.owl")
    with pytest.warns(ReasonerWarning, match="a.owl is taken for the import <http://e/upper>, which b.ofn also"):
        assert names(root) == ["root.owl", "a.owl"]
