"""EnergyPlus models, and how they become FMUs."""
