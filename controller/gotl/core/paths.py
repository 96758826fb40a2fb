"""Where the shipped files are: inside an installed wheel, or at the top of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_SHIPPED = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parents[1]
IDF = _SHIPPED / "idf"
CONFIGS = _SHIPPED / "configs"
HOUSES = CONFIGS / "houses"
BOPTEST_MAPS = CONFIGS / "boptest"
FLEET = PACKAGE / "learning" / "fleet.json"
