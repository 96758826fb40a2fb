"""The version of gotl, which its files and reports state."""

VERSION = "0.1.0"
