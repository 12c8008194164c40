"""Look inside the pictures that rbd writes."""

from xml.etree import ElementTree


def texts(svg):
    return ["".join(element.itertext()) for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]
