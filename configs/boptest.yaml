# BOPTEST's house with a heat pump, on a server that runs on this machine. See docs/guides/boptest.md.
target:
  boptest: http://127.0.0.1:8000
  testcase: bestest_hydronic_heat_pump
  scenario: {electricity_price: highly_dynamic}
sources: [fleet]
predictor: bayes
mpc:
  kappa: 100  # in euros, like the server's prices
  zones: all
  track: band
  band_margin: true
  heating: modulating
  min_output: 0.33  # so that the compressor runs for ten minutes at least
  change_cost: 0.01
  valve_moves_per_day: 96  # its output is the compressor's speed, and moves no valve
  horizon: 48
  replan_steps: 1
