"""One FMI co-simulation master, for our FMU and for anyone's."""
