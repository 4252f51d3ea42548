"""The modules keep to their floors."""

import re

from support.programs import ROOT


def test_modules_include_only_lower_floors():
    floors = {}
    for listing in ROOT.glob("src/*/CMakeLists.txt"):
        floors[listing.parent.name] = int(re.search(r"FLOOR (\d)", listing.read_text())[1])
    assert floors["core"] == 0
    upward = []
    for file in ROOT.glob("src/**/*.?pp"):
        module = file.relative_to(ROOT / "src").parts[0]
        for used in re.findall(r'#include "(?:flamebrush/)?(\w+)/', file.read_text()):
            if used != module and floors[used] >= floors[module]:
                upward.append(f"{file} includes {used}")
    assert not upward
