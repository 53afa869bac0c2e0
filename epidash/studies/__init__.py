"""Scenario in, result out: the shared contract, and one module for each study."""
