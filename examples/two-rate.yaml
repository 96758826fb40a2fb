# All storeys of the exp3 house, with a heat pump, a cheap night rate, and plans that look a day ahead.
target: large-family
sources: [dc-small-couple]
prices:
  schedule: {"06:00": 0.36, "22:00": 0.18}
  currency: EUR
heat_pump: {carnot_share: 0.45}
mpc:
  zones: all
  kappa: 10        # in euros now, like the cost
  horizon: 48
