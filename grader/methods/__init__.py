"""What the families share: model tables, assembly, statics, vibration and parts of figures."""
