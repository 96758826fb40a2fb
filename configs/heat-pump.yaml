# Every storey of the large house, with a heat pump whose supply temperature is planned a day ahead.
target: large-family-heat-pump
sources: [fleet]
predictor: bayes
prices:
  schedule: {"00:00": 0.30}
heat_pump: {carnot_share: 0.45}  # where the controller starts from
mpc:
  zones: all
  heating: modulating
  supply: planned
  horizon: 48
  kappa: 1.3  # in euros, like the cost
