"""The conventional controllers that the MPC is compared with."""
