# Experiment 4: two sources, one smaller and one larger than the target.
target: medium-family
sources: [dc-small-couple, dc-large-retired]
mpc:
  kappa: 100
  beta_kw_k: 0.3333
