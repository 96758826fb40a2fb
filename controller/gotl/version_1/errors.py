"""`gotl.errors`, as pickles of version 1 name it."""

from gotl.core.errors import GotlError, InputError, RunError  # noqa: F401
