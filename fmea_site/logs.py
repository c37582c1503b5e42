"""Keeps secrets out of the log, whichever library writes the line."""

import logging
import re

# Each group is what stays; the rest of the match is the secret.
SECRETS = re.compile(
    r"""
      (?P<link>(?:/|%2F)(?:join|reset|setup|confirm)(?:/|%2F))[^\s'"]+
    | (?P<login>://[^/\s:@]*:)[^\s/]+(?=@)
    | (?P<token>qf_)[\w-]{20,}
    | (?P<parameter>\b(?:password|client_secret|sessionid|csrftoken)=)(?:'[^']*'|[^\s&;'"]+)
    """,
    re.VERBOSE,
)


def without_secrets(text: str) -> str:
    return SECRETS.sub(lambda match: f"{match[match.lastgroup or 0]}***", text)


class SecretFreeFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))
