"""The FST helpers, under the name by which a language's Python modules import them."""

from fstlib.core.fsts import *  # noqa: F403
