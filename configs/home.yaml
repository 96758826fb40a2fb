# A whole home on two rates: the heat pump's supply and its hot-water tank, planned with the sun.
target: large-family-home
sources: [fleet]
predictor: bayes
prices:
  schedule: {"06:00": 0.36, "22:00": 0.18}
  feed_in: 0.08
heat_pump: {carnot_share: 0.45}  # where the controller starts from
tank: {}
mpc:
  zones: all
  heating: modulating
  supply: planned
  horizon: 48
  kappa: 2  # in euros; the rooms are then about as seldom too cold as under a tuned curve
