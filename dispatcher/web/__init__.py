"""The service over HTTP: probes, metrics, the API and the board."""
