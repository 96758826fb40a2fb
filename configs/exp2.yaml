# Experiment 2: the target is three times as large.
target: large-family
sources: [dc-small-family]
mpc:
  kappa: 100
  beta_kw_k: 0.3333
