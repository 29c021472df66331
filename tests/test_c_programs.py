"""Runs the cmocka programs. A line `/* Ranks: 1 3 */` in one names its rank counts."""
import re

import pytest
from support import BUILD, ROOT, run


def programs():
    for source in sorted((ROOT / "tests").glob("*/test_*.c")):
        counts = re.search(r"^/\* Ranks: ([\d ]+) \*/$", source.read_text(), re.MULTILINE)
        for ranks in counts[1].split() if counts else ["1"]:
            yield f"{source.parent.name}_{source.stem.removeprefix('test_')}", int(ranks)


@pytest.mark.parametrize("name, ranks", programs())
def test_c_program_passes(name, ranks, tmp_path):
    result = run(program=BUILD / "tests" / name, ranks=ranks, cwd=tmp_path)
    assert "[       OK ]" in result.stdout
