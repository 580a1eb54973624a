import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from pandas.testing import assert_frame_equal

from isingreg import InputError
from isingreg.cli.commands import prepared
from isingreg.cli.parser import build_parser
from isingreg.messages import collect_notices
from isingreg.studies.terms import build_similarities


class Folder:
    """The files in cases/, one made-up data set saved in many ways, and any that a test adds."""

    def write(self, name, content):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def read(self, arguments):
        with collect_notices(quiet=True) as notices:
            *_, study = prepared(build_parser().parse_args(["inspect", *shlex.split(arguments)]))
            terms = build_similarities(study, "attributes").matrices
        return SimpleNamespace(study=study, terms=terms, notices="\n".join(notices))

    def refusal(self, arguments):
        with pytest.raises(InputError) as caught:
            self.read(arguments)
        return str(caught.value)

    def assert_same(self, arguments, other="y.csv --attributes a.csv"):
        """All that a fit sees, whatever the order of the responses and the marks in their names."""

        def tidy(table, axes):
            for axis in axes:
                table = table.rename(lambda x: x.replace("_", " "), axis=axis).sort_index(axis=axis)
            return table.reset_index(drop=True).rename_axis(columns=None)

        got, expected = self.read(arguments), self.read(other)
        assert_frame_equal(*(tidy(x.study.responses, [1]) for x in (got, expected)))
        assert got.terms.keys() == expected.terms.keys()
        for term in expected.terms:
            assert_frame_equal(*(tidy(x.terms[term], [0, 1]) for x in (got, expected)), atol=1e-9)
        for role in ("covariates", "groups", "moderators", "weights"):
            tables = [getattr(x.study, role) for x in (got, expected)]
            assert (tables[0] is None) == (tables[1] is None)
            if tables[0] is not None:
                assert _structure(tables[0]) == _structure(tables[1])
        return got


def _structure(table):
    """Numbers as they are, and levels by their order of appearance."""
    return [list(x if x.dtype == float else x.factorize()[0]) for _, x in table.items()]


def _folder_of(name, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / name, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return Folder()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    return _folder_of("cases", tmp_path, monkeypatch)


@pytest.fixture
def roles(tmp_path, monkeypatch):
    """Files that mix roles, and those of each field's tools."""
    return _folder_of("role_cases", tmp_path, monkeypatch)
