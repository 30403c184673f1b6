"""Our learner: a partial set cover, sized by cross-validation."""
