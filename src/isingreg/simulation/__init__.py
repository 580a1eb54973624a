"""The paper's simulation study, and the experiments that go beyond it."""
