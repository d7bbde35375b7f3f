"""Prints the share of each project's lines and branches that the tests ran, from a Cobertura file."""

import sys
from xml.etree import ElementTree


def show(name: str, element: ElementTree.Element) -> None:
    lines = float(element.attrib["line-rate"])
    branches = float(element.attrib["branch-rate"])
    print(f"{name:<22}{lines:>5.0%} of lines{branches:>6.0%} of branches")


root = ElementTree.parse(sys.argv[1]).getroot()
for package in sorted(root.iter("package"), key=lambda package: package.attrib["name"].lower()):
    show(package.attrib["name"], package)
show("All", root)
