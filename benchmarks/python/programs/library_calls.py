"""Serves requests.json with one library, as its documentation shows. Every input is a new object."""

import json
import sys

with open("requests.json") as file:
    requests = json.load(file)

if sys.argv[1] == "markdown":
    import markdown

    for text in requests:
        print(markdown.markdown(text))
elif sys.argv[1] == "pygments":
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    for text in requests:
        print(highlight(text, PythonLexer(), HtmlFormatter()))
else:
    import sqlparse

    for text in requests:
        print(sqlparse.format(text, reindent=True, keyword_case="upper"))
