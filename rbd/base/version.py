"""The version of the package. Its middle number is that of the release; docs/releases.md lists them."""

__version__ = "0.3.0"
