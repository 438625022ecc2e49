"""The whole text of a certificate, from its cover to its notes, against the files in `printed/`."""

import pytest

from tests.support.printed import WHOLE_FOLDER, whole_documents, whole_text


@pytest.mark.parametrize("name", [path.stem for path in sorted(WHOLE_FOLDER.iterdir())])
def test_a_whole_document_says_what_is_kept(name):
    assert whole_text(whole_documents()[name]) == (WHOLE_FOLDER / f"{name}.txt").read_text("utf-8")
