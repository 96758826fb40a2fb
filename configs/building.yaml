# Every heated zone of a building, through its thermostats. Name your model with --target.
target: large-family
sources: [fleet]
predictor: bayes
mpc:
  zones: all
  heating: modulating
  horizon: 24
