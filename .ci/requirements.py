"""Prints the project's requirements with those of one extra. Python 3.10 has no TOML reader."""

import ast
import re
import sys
from pathlib import Path

text = Path("pyproject.toml").read_text()
for name in ("dependencies", sys.argv[1]):
    listed = re.search(rf"^{name} = (\[.*?\])$", text, re.MULTILINE | re.DOTALL)
    print(*ast.literal_eval(listed[1]))
