"""What every node shares: topics, QoS, parameters, diagnostics and a signal-safe main."""
