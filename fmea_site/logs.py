"""Keeps secrets out of the log, whichever library writes the line."""

import logging
import re

SECRETS = re.compile(
    r"""
      (?P<link>/(?:join|reset|setup)/)[^\s'"]+
    | (?P<login>://[^/\s:@]*:)[^\s/]+(?=@)
    | (?P<token>qf_)[\w-]{20,}
    """,
    re.VERBOSE,
)


class SecretFreeFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return SECRETS.sub(lambda match: f"{match[match.lastgroup or 0]}***", super().format(record))
