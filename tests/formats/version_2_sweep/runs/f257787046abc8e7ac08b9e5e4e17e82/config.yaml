format_version: 1
target:
  size: 1.0
  weather: washington-dc
  presence: couple
  seed: 0
  insulation: 1.0
  thermal_mass: 1.0
  glazing: 0.15
  air_changes_per_h: 0.4
  flow_kg_s: 0.0787
  supply_c: 45.0
  heat_source: ideal
  capacity_kw: null
  emitter: floor
  construction: masonry
  season:
    start: null
    end: null
    year: null
    days: null
sources: []
predictor: target
step_minutes: 30
learning:
  lags: 3
  interval_steps: 12
  forgetting: 0.999
  initial_covariance: 100.0
  alpha_start: 1.0
  alpha_step: 0.025
  alpha_forgetting: 1.0
  discount: 0.995
  loss_cap_k2: 300.0
  ensemble_alpha: 0.5
  source_setpoint_c: 21.0
  tca_components:
  - 5
  - 10
  - 15
  - 20
  - 25
  - 30
  tca_mu:
  - 0.01
  - 1.0
  - 100.0
  - 10000.0
  - 1000000.0
  bayes_fleet: true
  idle_days: 3.0
mpc:
  kappa: 100.0
  horizon: 12
  replan_steps: 2
  track: setpoint
  band_margin: false
  heating: on-off
  min_output: 0.0
  change_cost: null
  supply: fixed
  supply_min_c: 20.0
  supply_max_c: 50.0
  min_open: 0
  zones: main
  rounds: 2
  min_on_steps: 1
  min_off_steps: 1
  guard: true
  solver: auto
  milp_backend: highs
  max_nodes: 200000
  beta_kw_k: 0.3333
  gamma_kw_s_m3: 527.8
guard:
  minimum_c: 16.0
  maximum_c: null
  release_k: 1.0
  min_gain_k: 0.1
  max_change_k: 15.0
thermostat:
  setpoint_c: 21.0
  offset_k: 0.0
  hysteresis_k: 1.0
  setback_k: 3.0
  preheat_h: 2.0
sensors:
  max_jump_k: 3.0
  stuck_h: 6.0
  bridge_h: 2.0
comfort:
  setpoint_c: 21.0
  schedule: {}
  weekend: {}
  below_k: 1.0
  above_k: 3.0
  zones: {}
heat_pump: null
controller: thermostat
baseline: auto
runtime: auto
seed: 0
season:
  start: null
  end: null
  year: null
  days: 2
setpoints: model
prices: null
uncertainty:
  seed: 0
  sensor_noise_k: 0.0
  sensor_step_k: 0.0
  outdoor_error_k: 0.0
  solar_error: 0.0
  presence: known
pi:
  offset_k: 0.0
  setback_k: 0.5
  preheat_h: 1.0
  timer_k: 0.0
  band_k: 1.0
  integral_h: 24.0
curve:
  offset_k: 0.0
  setback_k: 0.5
  preheat_h: 1.0
  timer_k: 0.0
  hysteresis_k: 0.1
  cold_c: null
  mild_c: null
  mean_h: 12.0
  timer_supply_k: 0.0
