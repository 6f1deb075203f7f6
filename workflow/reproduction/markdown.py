"""Reading the simple page that the appendix takes in."""

from collections.abc import Iterator


def sections(markdown: str) -> Iterator[tuple[str, list[str]]]:
    """The second-level headings of a page, each with the items of its list."""
    for section in markdown.split("\n## ")[1:]:
        title, *items = section.split("\n- ")
        yield title.strip(), [" ".join(item.split()) for item in items]
