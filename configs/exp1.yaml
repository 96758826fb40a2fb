# Experiment 1: the same house and household, in another climate.
target: small-family
sources: [dc-small-family]
mpc:
  kappa: 100
  beta_kw_k: 0.3333
