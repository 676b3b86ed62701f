"""Final settlement, variation margin and initial margin."""
