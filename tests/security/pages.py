"""Reading a page's markup."""

from html.parser import HTMLParser
from urllib.parse import urlencode


def tags(html):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda name, attributes: found.append((name, dict(attributes)))
    parser.feed(html)
    return found


def hidden(response):
    fields = {}
    for name, given in tags(response.text.partition("<main")[2]):
        if name == "input" and given.get("type") == "hidden":
            fields.setdefault(given["name"], []).append(given.get("value") or "")
    return fields


def send(client, url, page=None, **fields):
    """As a browser sends a form without files, with the page's hidden fields."""
    body = urlencode((hidden(page) if page else {}) | fields, doseq=True)
    return client.post(url, body, content_type="application/x-www-form-urlencoded")
