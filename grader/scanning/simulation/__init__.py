"""A simulated pen and copier, for the model's self-test, the demonstration and the benchmark."""
