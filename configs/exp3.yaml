# Experiment 3: three times as large, and another household.
target: large-family
sources: [dc-small-couple]
mpc:
  kappa: 100
  beta_kw_k: 0.3333
