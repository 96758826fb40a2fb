# The houses of exp3, with every storey under the MPC.
target: large-family
sources: [dc-small-couple]
mpc:
  zones: all
