"""The paper's learner: a Dirichlet-process mixture over lobes."""
