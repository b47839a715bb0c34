"""The paper's experiments and their extensions, one to a module."""
