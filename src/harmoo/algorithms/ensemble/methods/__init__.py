"""The mathematics that only `Ensemble` uses, on arrays. Its learners work in the unit cube."""
