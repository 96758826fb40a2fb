"""The predictor `bayes`, and its parts."""
