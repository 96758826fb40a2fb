"""What users run: one season, a sweep, or a comparison of predictors."""
