"""Host-only simulation and scoring."""
