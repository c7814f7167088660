"""Text files as editors save them: byte-order marks, UTF-16, and any line ending."""

import codecs
import re

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode_unicode(content: bytes) -> str:
    """The text of a file's `content`, in UTF-8 or as its byte-order mark or its zeros say.

    Raises UnicodeDecodeError for anything else, such as a legacy code page.
    """
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    return content.decode(encoding or "utf-8")


def plain_lines(text: str) -> str:
    """The `text` with \\n between lines, and without a mark at either end."""
    return re.sub(r"\r\r\n|\r\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")
