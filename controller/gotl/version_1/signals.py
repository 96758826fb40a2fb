"""`gotl.signals`, as pickles of version 1 name it: a run's result holds inputs."""

from gotl.core.signals import Input, Zone  # noqa: F401
