"""What the plan controls: a room's valve or thermostat, and the heat source."""
