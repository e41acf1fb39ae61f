"""Prints the requirements of one extra of the installed project."""

import sys
from importlib.metadata import requires

for requirement in requires("apsides") or []:
    package, _, marker = requirement.partition(";")
    if marker.replace("'", '"').strip() == f'extra == "{sys.argv[1]}"':
        print(package.strip())
