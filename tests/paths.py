"""Where the tests find their files."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
# Public recordings, which are not part of the project. Tests that need them skip without them.
RECORDINGS = ROOT.parent / "shared" / "data"
