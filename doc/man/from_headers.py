#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Makes the API's manual pages from the public headers, so that the two cannot disagree.

usage: from_headers.py page HEADER VERSION       prints the header's page
       from_headers.py install MANDIR HEADER...  during `meson install`, adds a link to its
                                                 header's page for each function

A header is a run of items, each a /** comment */ followed by the declaration that it describes.
"""

import os
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

ITEM = re.compile(r"^/\*\*(.*?)\*/\n(.*?)(?=\n\n|\n/\*\*|\n#if)", re.DOTALL | re.MULTILINE)
FUNCTION = re.compile(r"PFRA_API[^;(]*?\b(pfra_\w+)\(")
NAMED = re.compile(r"(?:struct|enum|#define) \w+")


@dataclass
class Item:
    comment: str
    code: str


def uncomment(comment: str) -> str:
    return "\n".join(re.sub(r"^\s*\* ?", "", line) for line in comment.splitlines()).strip()


def read_items(header: Path) -> list[Item]:
    """The first item is the comment on the file as a whole."""
    return [Item(uncomment(comment), code) for comment, code in ITEM.findall(header.read_text())]


def escape(text: str) -> str:
    text = text.replace("\\", "\\e").replace("-", "\\-")
    return re.sub(r"^(?=[.'])", r"\\&", text, flags=re.MULTILINE)


def inline(text: str) -> str:
    text = escape(" ".join(text.split()))
    text = re.sub(r"`([^`]*)`", r"\\fI\1\\fP", text)
    return re.sub(r"\b(\w+)\(\)", r"\\fB\1\\fP()", text)


def verbatim(code: str) -> str:
    return f".PP\n.nf\n{escape(code.expandtabs(4))}\n.fi"


def prose(comment: str) -> str:
    lines = []
    for paragraph in comment.split("\n\n"):
        if paragraph.startswith("- "):
            lines += [f".IP \\(bu 2\n{inline(point)}"
                      for point in re.split(r"^- ", paragraph, flags=re.MULTILINE)[1:]]
        elif paragraph.startswith(("  ", "\t")):
            lines.append(verbatim(paragraph))
        else:
            lines.append(f".PP\n{inline(paragraph)}")
    return "\n".join(lines)


def declaration(code: str) -> str:
    """A function's prototype is filled anew; a type keeps its layout, and its fields' comments."""
    if FUNCTION.match(code):
        prototype = " ".join(code.replace("PFRA_API", "").split())
        return verbatim("\n".join(textwrap.wrap(prototype, 70, subsequent_indent="    ")))
    return verbatim(code.replace("/**", "/*"))


def heading(code: str) -> str:
    if function := FUNCTION.match(code):
        return f"{function[1]}()"
    if named := NAMED.match(code):
        return named[0].replace("#define ", "")
    constants = re.findall(r"^\t(PFRA_\w+)", code, flags=re.MULTILINE)
    return str(os.path.commonprefix(constants)) + ("*" if len(constants) > 1 else "")


def page_name(header: Path) -> str:
    return f"pfra-{header.stem}"


def page(header: Path, version: str) -> str:
    overview, *items = read_items(header)
    summary, _, description = overview.comment.removeprefix("@file\n").partition("\n\n")
    package = "pfra-sqlite" if header.stem == "sqlite" else "pfra"
    others = sorted(set(header.parent.glob("*.h")) - {header})

    lines = [
        f'.TH {page_name(header).upper()} 3 "" "libpfra {version}" "libpfra manual"',
        ".nh\n.ad l\n.SH NAME",
        f"{escape(page_name(header))} \\- {inline(summary).removesuffix('.')}",
        ".SH SYNOPSIS",
        verbatim(f"#include <pfra/{header.name}>\n\n"
                 f"cc ... $(pkg-config --cflags --libs {package})"),
        ".SH DESCRIPTION",
        prose(description or summary),
    ]
    for item in items:
        lines += [f".SS {escape(heading(item.code))}", declaration(item.code), prose(item.comment)]
    lines += [".SH SEE ALSO", ",\n".join(f".BR {escape(page_name(h))} (3)" for h in others)]
    return "\n".join(lines)


def install_links(mandir: str, headers: list[Path]) -> None:
    folder = Path(os.environ["MESON_INSTALL_DESTDIR_PREFIX"], mandir, "man3")
    if os.path.isabs(mandir):
        folder = Path(os.environ.get("DESTDIR", "") + mandir, "man3")
    for header in headers:
        for name in FUNCTION.findall(header.read_text()):
            (folder / f"{name}.3").write_text(f".so man3/{page_name(header)}.3\n")


def main(arguments: list[str]) -> int:
    if len(arguments) == 3 and arguments[0] == "page":
        print(page(Path(arguments[1]), arguments[2]))
    elif len(arguments) > 2 and arguments[0] == "install":
        install_links(arguments[1], [Path(header) for header in arguments[2:]])
    else:
        print(__doc__, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
