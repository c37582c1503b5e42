"""`{% kept a b %}…{% endkept %}` draws its part once for each set of values, and the language.

Name all that the part shows. A live page is drawn every second, and Django's `{% cache %}` would take a third of that.
"""

from django import template
from django.template.base import FilterExpression, Parser, Token

from assessments.services.setup import StampedCache

register = template.Library()

_parts = StampedCache(4000)


class _Kept(template.Node):
    def __init__(self, nodelist: template.NodeList, names: list[FilterExpression]) -> None:
        self.nodelist, self.names = nodelist, names

    def render(self, context: template.Context) -> str:
        key = self, context.get("language"), *(str(name.resolve(context)) for name in self.names)
        return _parts.get(key, None, lambda: self.nodelist.render(context))


@register.tag
def kept(parser: Parser, token: Token) -> template.Node:
    nodelist = parser.parse(("endkept",))
    parser.delete_first_token()
    return _Kept(nodelist, [parser.compile_filter(name) for name in token.split_contents()[1:]])
