"""The engines. Each works on a case from the model, and none knows another."""
