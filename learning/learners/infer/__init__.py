"""Our second learner: a few probes, and a rule that infers the beam from their readings."""
