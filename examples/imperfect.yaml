# The houses of exp3, with cheap sensors, forecasts that err, and no calendar of who is in.
target: large-family
sources: [dc-small-couple]
uncertainty:
  sensor_noise_k: 0.1
  sensor_step_k: 0.1
  outdoor_error_k: 1.5
  solar_error: 0.3
  presence: learned
