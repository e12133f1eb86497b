"""The figures of the paper, as demos."""
